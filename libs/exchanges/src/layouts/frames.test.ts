import { Scratch } from '@tickberg/testkit';
import { readTrades } from '../files/test-read';

const scratch = new Scratch();
afterAll(() => scratch.remove());
const read = (content) => readTrades(scratch.file('capture (1).log', content));

const TRADE = { price: '61000.5', quantity: '0.25', side: 'SELL', timestampMicros: 1710428400000000 };
const AT = '"2024-03-14T15:00:00Z"';
const CAPTURES = [
  [
    'Binance',
    '{"e":"trade","s":"BTCUSDT","t":7,"p":"61000.5","q":"0.25","T":1710428400000,"m":true,"M":true}',
    '{"e":"depthUpdate","b":[]}',
  ],
  [
    'Binance aggTrade',
    '{"stream":"btcusdt@aggTrade","data":{"e":"aggTrade","s":"BTCUSDT","a":1,"f":7,"l":9,"p":"61000.5","q":"0.25","T":1710428400000,"m":true,"M":true}}',
    '{"result":null,"id":1}',
  ],
  [
    'Kraken',
    `{"channel":"trade","data":[{"symbol":"BTC/USD","side":"sell","price":61000.5,"qty":0.25,"trade_id":7,"timestamp":${AT}}]}`,
    '{"method":"subscribe","result":{"channel":"trade"}}',
  ],
  [
    'Kraken v1',
    '[1,[["61000.5","0.25","1710428400.000000","s","l",""]],"trade","XBT/USD"]',
    '[2,{"a":[]},"book-10","XBT/USD"]',
  ],
  [
    'Coinbase',
    `{"type":"match","product_id":"BTC-USD","trade_id":7,"side":"buy","price":"61000.5","size":"0.25","time":${AT}}`,
    '{"type":"heartbeat","last_trade_id":7}',
  ],
];
const RECEIVED = 1710428401500000;
const RECORDERS = [
  ['nanoseconds and a tab', (frame) => `1710428401500000000\t${frame}`, RECEIVED],
  ['a logger', (frame) => `2024-03-14 15:00:01,500 [INFO] {ws-1} recv: ${frame}`, RECEIVED],
  ['a URL', (frame) => `wss://feed.example/ws -> 1710428401.5: ${frame}`, RECEIVED],
  ['a time of day', (frame) => `[15:00:01] < ${frame},`, NaN],
  ['a time after', (frame) => `${frame} 1710428401500`, RECEIVED],
  ['bytes in Python', (frame) => `b'${frame}'`, NaN],
  ['CSV', (frame) => `1710428401500,"${frame.replaceAll('"', '""')}"`, RECEIVED],
  ['an object', (frame) => `{"localTimestamp":"2024-03-14T15:00:01.5Z","message":${frame}}`, RECEIVED],
  ['a string', (frame) => JSON.stringify({ ts: 1710428401.5, raw: frame }), RECEIVED],
  ['a pair', (frame) => `[1710428401.5, ${frame}]`, RECEIVED],
];
const LOG = [
  'wss://feed.example/ws',
  '2024-03-14 15:00:00 recorder is up',
  "INFO subscribed {'id': 1}",
  '// by hand',
];

describe.each(CAPTURES)('a capture of %s', (_, trade, other) => {
  test.each(RECORDERS)('is read as %s writes it', async (_, wrap, receivedMicros) => {
    expect(await read([LOG[0], wrap(other), wrap(trade), ...LOG, wrap(other)])).toMatchObject({
      trades: [{ ...TRADE, line: 3, receivedMicros }],
      unreadable: [],
    });
  });

  test('is read in UTF-16', async () => {
    expect((await read(Buffer.from(`\uFEFF${trade}\r\n`, 'utf16le'))).trades).toMatchObject([TRADE]);
  });

  test('is read with its keywords in capitals, and its ids with a point', async () => {
    const changed = trade
      .replace(/"(trade|aggTrade|match)"/, (word) => word.toUpperCase())
      .replace(':7,', ':7.0,');
    expect(await read([changed])).toEqual(await read([trade]));
  });

  test('never passes over a last line that is cut short', async () => {
    for (let length = 3; length < trade.length; length += 7) {
      const cut = await read(`${trade}\n1710428401.5 INFO ${trade.slice(0, length)}`);
      expect({ length, ...cut }).toMatchObject({ length, trades: [TRADE], unreadable: [{ line: 2 }] });
    }
  });
});

test.each(CAPTURES.filter(([name]) => name !== 'Kraken v1'))(
  'a %s trade of a damaged kind is not passed over',
  async (_, trade) => {
    const { unreadable } = await read([trade, trade.replace(/"(trade|aggTrade|match)"/, '"x"')]);
    expect(unreadable).toMatchObject([{ line: 2 }]);
  },
);

test('a line of several frames is not passed over, and a voided aggregate is', async () => {
  const [[, trade], [, aggregate]] = CAPTURES;
  const lines = [trade, `[${trade},${aggregate}]`, aggregate.replace('"f":7,"l":9', '"f":-1,"l":-1')];
  expect(await read(lines)).toMatchObject({
    trades: [{ line: 1 }],
    unreadable: [{ line: 2 }],
  });
});

test('a trade that was printed as an object, and not as JSON, is no log line', async () => {
  const [, trade] = CAPTURES[0];
  expect((await read([trade, `INFO ${trade.replaceAll('"', "'")}`])).unreadable).toMatchObject([{ line: 2 }]);
});

test.each([0, 2])('an array of frames, indented by %i, is refused as that', async (indent) => {
  const frame = JSON.parse(CAPTURES[0][1]);
  await expect(read(JSON.stringify([frame, frame], null, indent))).rejects.toThrow(
    'one JSON array of frames',
  );
});
