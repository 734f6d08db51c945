import { binanceFrame, makeOrders, Random, Scratch } from '@tickberg/testkit';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const [good] = makeOrders(new Random(1), 1).flat();
const frame = (changes) => JSON.stringify({ ...JSON.parse(binanceFrame(good)).data, ...changes });

const BAD_LINES = [
  ['deserialization_failed_or_null_fields', 'not a frame'],
  ['deserialization_failed_or_null_fields', frame({ p: 'dear' })],
  ['deserialization_failed_or_null_fields', frame({ t: 1.5 })],
  ['deserialization_failed_or_null_fields', `{"stream":"btcusdt@trade","data":${frame({ e: null })}}`],
  ['price_is_null', frame({ p: null, q: '-1' })],
  ['price_must_be_positive', frame({ p: '0.000' })],
  ['quantity_is_null', frame({ q: undefined })],
  ['quantity_must_be_positive', frame({ p: '1e-13', q: '-2' })],
  ['precision_exceeded', frame({ q: '0.000000001' })],
  ['precision_exceeded', frame({ p: '1000000000000' })],
  ['precision_exceeded', frame({ p: '1000000000', q: '1000000000' })],
  ['symbol_required', frame({ s: '' })],
  ['symbol_not_allowed', frame({ s: "BTC'; DROP" })],
  ['symbol_not_allowed', frame({ s: 'ETHUSDT' })],
  ['exchange_not_allowed', '{"type":"match","product_id":"BTC-USDT","price":"1","size":"1"}'],
  ['invalid_side', frame({ m: 'maybe' })],
  ['timestamp_is_null', frame({ T: undefined })],
  ['timestamp_in_future', frame({ T: Date.now() + 3_600_000 })],
  ['timestamp_too_old', frame({ T: 1_700_000_000 })],
  ['message_id_required', frame({ t: undefined })],
  ['deserialization_failed_or_null_fields', frame({}).slice(0, -9)],
];

test('each bad line goes to the DLQ with its number and first broken rule, and the rest loads', async () => {
  const lines = [binanceFrame(good), '', '{"result":null,"id":1}', ...BAD_LINES.map(([, line]) => line)];
  const path = scratch.file('capture.ndjson', lines.join('\n'));
  const lake = new TestLakehouse(scratch.folder());
  const sizes = { blockBytes: 400, batchBytes: 1000 };
  const { summary } = await lake.import([path], { sizes }, { TICKBERG_QUALITY_ALLOWED_SYMBOLS: 'btc/usdt' });
  expect(summary).toMatchObject({
    read: BAD_LINES.length + 1,
    new: 1,
    rejected: BAD_LINES.length,
    otherMessages: 1,
  });
  const dlq = await lake.rows('silver_dlq_trades', 'line');
  expect(dlq.map((row) => [row.line, row.error_reason, row.raw_record])).toEqual(
    BAD_LINES.map((bad, index) => [index + 4, ...bad]),
  );
  expect(await lake.imbalances()).toEqual([]);
});

test('a venue that the settings do not allow is rejected', async () => {
  const lake = new TestLakehouse(scratch.folder());
  const { summary } = await lake.import(
    [scratch.file('a.ndjson', [binanceFrame(good)])],
    {},
    { TICKBERG_QUALITY_ALLOWED_EXCHANGES: 'kraken' },
  );
  expect(summary.rejectedByReason).toEqual({ exchange_not_allowed: 1 });
});

test('bronze holds a file to the byte', async () => {
  const content = `${makeOrders(new Random(2), 30)
    .flat()
    .map((trade) => binanceFrame(trade))
    .join('\r\n')}\n\ncut sho`;
  const lake = new TestLakehouse(scratch.folder());
  await lake.import([scratch.file('a.ndjson', content)], { sizes: { blockBytes: 700, batchBytes: 5000 } });
  expect(
    (await lake.rows('bronze_binance_trades', 'offset')).map(({ raw_bytes }) => raw_bytes).join(''),
  ).toBe(content);
});
