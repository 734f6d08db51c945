import { formatOfMessage } from './message-format';

const MATCH = Buffer.from('{"type":"match","trade_id":1}');

test.each([
  ['Avro on any topic', Buffer.from([0, 0, 0, 0, 1, 2]), 'KRAKEN', 'avro-trade-v2'],
  ['a frame by its shape on the topic of a venue with no connector', MATCH, 'OTHER', 'coinbase-frames'],
  ["any frame as its topic's venue's, so that a stray one is rejected", MATCH, 'KRAKEN', 'kraken-frames'],
])('recognises %s', (_name, bytes, exchange, format) => {
  expect(formatOfMessage(bytes, exchange)).toBe(format);
});
