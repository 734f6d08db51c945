import { getEventListeners } from 'node:events';
import { withSilenceLimit } from './silence-limit';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test('a request may last as long as it is heard from, and is cut off when it falls silent', async () => {
  const { signal } = new AbortController();
  const reasons = await withSilenceLimit(1000, signal, async (limited, heard) =>
    [900, 900, 900, 1000].map((ms) => {
      heard();
      jest.advanceTimersByTime(ms);
      return limited.reason?.message;
    }),
  );
  expect(reasons).toEqual([undefined, undefined, undefined, 'it does not answer']);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('a stop reaches a request that is under way, and one that begins after it', async () => {
  const controller = new AbortController();
  const isCutOff = (meanwhile) =>
    withSilenceLimit(1000, controller.signal, async (limited) => (meanwhile?.(), limited.aborted));
  expect([await isCutOff(), await isCutOff(() => controller.abort()), await isCutOff()]).toEqual([
    false,
    true,
    true,
  ]);
  expect(jest.getTimerCount()).toBe(0);
});
