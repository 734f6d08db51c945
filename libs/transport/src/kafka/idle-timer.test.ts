import RequestQueue from 'kafkajs/src/network/requestQueue/index.js';
import { stopIdleTimers } from './idle-timer';

test('a connection keeps a timer only while a request is waiting', () => {
  jest.useFakeTimers();
  stopIdleTimers();
  const queue = new RequestQueue({ maxInFlightRequests: 1, logger: { debug: () => undefined } });
  queue.checkPendingRequests();
  expect(jest.getTimerCount()).toBe(0);
  for (const correlationId of [1, 2])
    queue.push({ entry: { correlationId }, expectResponse: true, sendRequest: () => undefined });
  expect(jest.getTimerCount()).toBe(1);
  jest.useRealTimers();
});
