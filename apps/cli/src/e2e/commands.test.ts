import { existsSync } from 'node:fs';
import {
  binanceFrame,
  candleValues,
  makeOrders,
  Random,
  referenceCandles,
  Scratch,
  TARDIS_HEADER,
  tardisRow,
  tickberg,
  tickbergRows,
} from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const trades = makeOrders(new Random(1), 200, { maxPauseMs: 300_000 }).flat();
const at = ['--warehouse', `${scratch.folder()}/lake [1]'s`];
const BTC = ['--symbol', 'xbt/usdt', '--exchange', 'Binance', ...at];

let imported;
beforeAll(async () => {
  const frames = [...trades, trades[0]].map((trade) => binanceFrame(trade));
  const capture = scratch.file('capture.ndjson', [...frames, '=HYPERLINK("x")\x1b[2J']);
  const kraken = [trades[0], trades[2]].map((trade) =>
    tardisRow(trade, 'kraken', 'XBT/USDT', String(trade.id)),
  );
  imported = await tickberg([
    'import',
    capture,
    scratch.file('empty.csv', ''),
    scratch.file('t.csv', [TARDIS_HEADER, ...kraken]),
    ...at,
  ]);
});

test('import loads the files that it can, says what it did, and fails for the other', () => {
  const counts = `read ${trades.length + 4} new ${trades.length + 2} duplicate 1 rejected 1 .* deserialization_failed_or_null_fields 1 .* gaps 1 .* seconds`;
  expect(imported.stdout.replace(/\s+/g, ' ')).toMatch(new RegExp(counts));
  expect(imported).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^tickberg: Cannot import .*empty\.csv: it is empty\.\n$/),
  });
});

test.each([
  ['1m', 1],
  ['30m', 30],
  ['4h', 240],
])('candles of %s equal the reference, in any time zone', async (timeframe, minutes) => {
  const rows = await tickbergRows(['candles', '--timeframe', timeframe, ...BTC], { TZ: 'Asia/Kathmandu' });
  expect(rows.map(candleValues)).toEqual(referenceCandles(trades, minutes));
});

test('a range gives whole windows, without the one at --to', async () => {
  const rows = await tickbergRows([
    'candles',
    '--timeframe',
    '30m',
    '--from',
    '2024-03-01T00:10',
    '--to',
    '2024-03-01T02:00Z',
    ...BTC,
  ]);
  expect(rows.map(candleValues)).toEqual(referenceCandles(trades, 30).slice(2, 5));
});

test('--fill gives every window of the range, an empty one with the last close', async () => {
  const stored = referenceCandles(trades, 1);
  const before = stored.find(
    ({ window_start }, index) =>
      Date.parse(stored[index + 1].window_start) - Date.parse(window_start) > 60_000,
  );
  const [from, to] = [1, 31].map((minutes) =>
    new Date(Date.parse(before.window_start) + minutes * 60_000).toISOString(),
  );
  const rows = await tickbergRows(['candles', '--fill', '--from', from, '--to', to, ...BTC]);
  expect(rows).toHaveLength(30);
  expect(rows[0]).toMatchObject({
    window_start: from,
    open_price: before.close_price,
    low_price: before.close_price,
    volume: '0',
    trade_count: 0,
  });
  expect(rows.filter(({ trade_count }) => trade_count > 0).map(candleValues)).toEqual(
    stored.filter(({ window_start }) => window_start >= from && window_start < to),
  );
});

test('trades come oldest first with exact amounts', async () => {
  const rows = await tickbergRows(['trades', ...BTC]);
  const iso = ({ timestampMicros }) => new Date(timestampMicros / 1000).toISOString();
  expect(rows.map((row) => [row.trade_id, row.timestamp, row.price, row.quantity, row.side])).toEqual(
    trades.map((trade) => [`BINANCE-${trade.id}`, iso(trade), trade.price, trade.quantity, trade.side]),
  );
});

test('sql takes bare and qualified names, and empty tables', async () => {
  const query = `SELECT sum(quantity) volume, min(exchange_date) AS day, any_value(trade_conditions) conditions, 9007199254740993 big,
    (SELECT count(*) FROM market_data.gold_trade_gaps) gaps FROM gold_crypto_trades WHERE exchange = 'BINANCE'`;
  const { volume } = referenceCandles(trades, 1e7)[0];
  expect((await tickberg(['sql', query, '--format', 'csv', ...at])).stdout).toBe(
    `volume,day,conditions,big,gaps\n${volume},2024-02-29,[],9007199254740993,1\n`,
  );
});

test('gaps and status report what is held', async () => {
  expect(await tickbergRows(['gaps', ...at])).toMatchObject([
    { exchange: 'KRAKEN', first_id: 1001, last_id: 1001, status: 'open' },
  ]);
  const gold = (await tickbergRows(['status', ...at])).find(({ table }) => table === 'gold_crypto_trades');
  expect(gold).toMatchObject({ rows: trades.length + 2, batches_behind: 0, totals: { duplicate: 1 } });
});

test('a rejected line stays text in a spreadsheet and on a terminal', async () => {
  expect((await tickberg(['dlq', '--format', 'csv', ...at])).stdout).toContain(`\n"'=HYPERLINK(""x"")`);
  expect((await tickberg(['dlq', ...at])).stdout).toContain('=HYPERLINK("x")\\x1b[2J');
});

test('config shows where each setting comes from, and no secret', async () => {
  const rows = await tickbergRows(['config'], { TICKBERG_POSTGRES_URL: 'postgres://me:hunter2@db/x' });
  expect(rows).toContainEqual(
    expect.objectContaining({
      key: 'postgres.url',
      value: 'postgres://me:***@db/x',
      source: 'TICKBERG_POSTGRES_URL',
    }),
  );
});

test.each([
  [['candles', '--symbol', 'BTCUSDT'], 2, 'Several venues have BTCUSDT: BINANCE, KRAKEN'],
  [['candles', '--symbol', 'BTCUSDC'], 1, 'Did you mean BTCUSDT?'],
  [['candles', '--symbol', 'BTCUSDT', '--timeframe', '90s'], 2, 'whole number of minutes'],
  [['trades', '--from', 'yesterday'], 2, 'Expected a UTC time'],
  [
    ['backfill', '--exchange', 'nowhere', '--symbol', 'BTCUSD', '--from', '2200-01-01', '--to', '2200-02-01'],
    2,
    '--from must be earlier than --to, and than now',
  ],
  [['candels'], 2, 'Did you mean candles?'],
  [['sql', 'SELECT nothing FROM gold_ohlcv_1m'], 1, '"nothing" not found'],
])('%j exits with %d and says why', async (args, code, message) => {
  expect(await tickberg([...args, ...at])).toMatchObject({
    code,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('reading a warehouse that is not there is an error, and makes nothing', async () => {
  const missing = `${scratch.root}/missing`;
  expect(await tickberg(['status', '--warehouse', missing])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Check --warehouse'),
  });
  expect(existsSync(missing)).toBe(false);
});
