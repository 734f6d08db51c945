import { headersOf, recordOf } from './headers';

const TOPIC = 'market.crypto.trades.binance';
const ORIGIN = { topic: TOPIC, partition: 3, recognise: () => 'recognised', nowMicros: 99 };
const ENTRY = {
  offset: 12,
  timestampMs: 5,
  key: null,
  value: Buffer.from('x'),
  headers: {},
  isMessage: true,
};
const MESSAGE = {
  exchange: 'BINANCE',
  format: 'f',
  context: '{"line":2}',
  offset: 4096,
  receivedMicros: 1234,
};

test.each([
  ['a frame', TOPIC, 12],
  ['a REST page', 'binance-rest', 12],
  ["a file's block", 'day.zip#abc', 4096],
])('%s keeps its source, context and time', (_name, topic, offset) => {
  const headers = headersOf({ ...MESSAGE, topic });
  expect(recordOf({ ...ENTRY, headers }, ORIGIN)).toEqual({
    bytes: ENTRY.value,
    format: 'f',
    context: '{"line":2}',
    topic,
    partition: 3,
    offset,
    receivedMicros: 1234,
  });
});

test("a message with no usable headers is recognised, and takes the broker's time or else ours", () => {
  const record = recordOf({ ...ENTRY, headers: { received_micros: 'soon', format: null } }, ORIGIN);
  expect(record).toMatchObject({ format: 'recognised', context: null, topic: TOPIC, receivedMicros: 5000 });
  expect(recordOf({ ...ENTRY, timestampMs: -1, value: null }, ORIGIN).receivedMicros).toBe(99);
});
