import { batchOf, commit, planFiles, rowsOf, scanTable, writeDataFiles } from '@tickberg/iceberg';
import { BronzeWriter } from '@tickberg/lakehouse';
import { drain, loadSettings } from '@tickberg/runtime';
import { silverJob } from '@tickberg/silver-job';
import {
  binanceFrame,
  krakenOldRow,
  makeOrders,
  Random,
  Scratch,
  TARDIS_HEADER,
  tardisRow,
} from '@tickberg/testkit';
import { aroundCommits, TestLakehouse } from '../test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const DLQ = 'silver_dlq_trades';
const GOLD = 'gold_crypto_trades';
const ONLY_ETH = { TICKBERG_QUALITY_ALLOWED_SYMBOLS: 'ETHUSDT' };
const SMALL_BLOCKS = { sizes: { blockBytes: 100, batchBytes: 5000 } };

const trades = makeOrders(new Random(5), 10, { maxPauseMs: 9000 }).flat();
const capture = (some, name = 'capture.ndjson') =>
  scratch.file(
    name,
    some.map((trade) => binanceFrame(trade)),
  );
const identities = async (lake) =>
  (await lake.rows(GOLD, 'message_id')).map((row) => [
    row.message_id,
    row.trade_id,
    row.source_id,
    row.source_ordinal,
    row.price,
    row.quantity,
  ]);
const reasons = async (lake) => (await lake.rows(DLQ, 'line')).map(({ error_reason }) => error_reason);

test('a record that now passes leaves the DLQ, the others stay as they are, and a second replay changes nothing', async () => {
  const lake = new TestLakehouse(scratch.folder());
  const lines = ['garbage', ...trades.map((trade) => binanceFrame(trade))];
  await lake.import([scratch.file('a.ndjson', lines)], {}, ONLY_ETH);
  const [garbage] = await lake.rows(DLQ, 'line');
  expect(await lake.replay()).toMatchObject({ read: lines.length, new: trades.length, rejected: 1 });
  expect(await lake.replay()).toMatchObject({ read: lines.length, duplicate: trades.length, rejected: 1 });
  expect(await lake.replay({ dlq: true })).toMatchObject({ read: 1, rejected: 1 });
  expect(await lake.rows(DLQ)).toEqual([garbage]);
  expect(await lake.imbalances()).toEqual([]);
});

test('equal unnumbered trades come out of the DLQ as an import gives them, in whatever order it stores them', async () => {
  const equal = Array.from({ length: 9 }, () => trades[3]);
  const rows = [...trades.slice(0, 3), ...equal, ...trades.slice(3)].map(krakenOldRow);
  const reply = JSON.stringify({
    error: [],
    result: { XXBTZUSD: [1, 2].map(() => ['5', '1', 1_700_000_000.5, 'b', 'l', '']), last: '1' },
  });
  const files = [scratch.file('XBTEUR.csv', rows), scratch.file('reply.json', reply)];
  const [direct, lake] = [0, 1].map(() => new TestLakehouse(scratch.folder()));
  await direct.import(files, SMALL_BLOCKS);
  await lake.import(files, SMALL_BLOCKS, ONLY_ETH);
  await lake.removeFiles('bronze_kraken_trades');
  const dlq = await lake.lakehouse.find({ name: DLQ });
  const stored = [];
  for await (const batch of scanTable(dlq)) stored.push(...rowsOf(batch, dlq.schema.fields));
  const add = await writeDataFiles(dlq, batchOf(stored.reverse(), dlq.schema.fields));
  const remove = (await planFiles(dlq)).map(({ file }) => file);
  await commit(dlq, () => ({ add, remove }));

  expect(await lake.replay({ dlq: true, batchBytes: 5000 })).toMatchObject({ new: rows.length + 2 });
  expect(await identities(lake)).toEqual(await identities(direct));
  expect(await reasons(lake)).toEqual([]);
});

test("a frame's rejected trade comes in without doubling the others, and is in the DLQ once until then", async () => {
  const soon = Math.floor(Date.now() / 1000) + 3600;
  const frame = (...times) =>
    JSON.stringify([1, times.map((time) => ['5', '1', `${time}.0`, 'b', 'l', '']), 'trade', 'XBT/USD']);
  const file = scratch.file('v1.ndjson', [frame(1.7e9), frame(1.7e9, soon, 1.7e9), frame(1.7e9)]);
  const lake = new TestLakehouse(scratch.folder());
  expect((await lake.import([file])).summary).toMatchObject({ new: 4, rejected: 1 });
  await lake.replay({ dlq: true });
  expect(await reasons(lake)).toEqual(['timestamp_in_future']);
  const lenient = { TICKBERG_QUALITY_CLOCK_SKEW: '2h' };
  expect(await lake.replay({ dlq: true }, lenient)).toMatchObject({ new: 1, duplicate: 2 });
  expect(await reasons(lake)).toEqual([]);
  expect((await lake.import([file], {}, lenient)).summary).toMatchObject({ new: 0, duplicate: 5 });
});

test('a line that its file cut short is still rejected when it is read alone', async () => {
  const lines = [1, 2, 3, 4, 5].map((n) => `170000000${n},5,1.2345678${n}`);
  const lake = new TestLakehouse(scratch.folder());
  await lake.import([scratch.file('XBTEUR.csv', lines.join('\n').slice(0, -5))]);
  expect(await lake.replay({ dlq: true })).toMatchObject({ read: 1, rejected: 1 });
  expect(await reasons(lake)).toHaveLength(1);
});

test("gold's rejections get today's reason, and pass once the market is renumbered", async () => {
  const lake = new TestLakehouse(scratch.folder());
  const relisted = trades
    .slice(0, 3)
    .map((trade) => ({ ...trade, timestampMicros: trade.timestampMicros + 864e9 }));
  await lake.import([capture(trades), capture(relisted, 'relisted.ndjson')]);
  const conflicts = await lake.rows(DLQ, 'raw_record');
  expect((await lake.replay({ reason: 'id_conflict' })).rejectedByReason).toEqual({ id_conflict: 3 });
  expect(await lake.rows(DLQ, 'raw_record')).toEqual(conflicts);
  for (const dlq of [true, false]) {
    await lake.replay({ dlq, source: 'relisted.ndjson' }, ONLY_ETH);
    expect(await reasons(lake)).toEqual(relisted.map(() => 'symbol_not_allowed'));
  }
  await lake.replay({ dlq: true });
  expect(await reasons(lake)).toEqual(relisted.map(() => 'id_conflict'));
  const config = scratch.file('c.yaml', [
    'renumbered: [{ exchange: binance, symbol: BTCUSDT, from: "2024-03-05" }]',
  ]);
  expect(await lake.replay({ dlq: true }, { TICKBERG_CONFIG: config })).toMatchObject({ read: 3, new: 3 });
  expect(await reasons(lake)).toEqual([]);
  expect(await lake.imbalances()).toEqual([]);
});

test('live frames are chosen by their arrival, and a job with other settings takes them by those of the replay', async () => {
  const folder = scratch.folder();
  const lake = new TestLakehouse(folder);
  const writer = new BronzeWriter(lake.lakehouse);
  const arrival = Date.UTC(2024, 2, 2) * 1000;
  for (const [offset, trade] of trades.slice(0, 3).entries()) {
    const source = {
      format: 'binance-frames',
      context: null,
      topic: 'market.crypto.trades.binance',
      partition: 0,
    };
    const record = { ...source, bytes: Buffer.from(binanceFrame(trade)), offset, receivedMicros: arrival };
    await writer.append('BINANCE', [record], arrival + 1000 * offset);
  }
  const strict = silverJob(lake.lakehouse, (await loadSettings({ environment: ONLY_ETH })).settings);
  await drain(strict);
  const outrun = aroundCommits(async (send, table) => (table === DLQ && (await drain(strict)), send()));
  const range = { fromMicros: arrival + 1000, toMicros: arrival + 2000 };
  expect(await new TestLakehouse(folder, outrun).replay(range)).toMatchObject({ read: 1, new: 1 });
  expect(await lake.rows(GOLD)).toMatchObject([
    { source_sequence: trades[1].id, ingestion_timestamp: '2024-03-02T00:00:00.000Z' },
  ]);
  expect((await lake.rows(DLQ, 'kafka_offset')).map((row) => row.kafka_offset)).toEqual([0, 2]);
  expect(await lake.imbalances()).toEqual([]);
});

test('ids that another engine deleted are withheld', async () => {
  const lake = new TestLakehouse(scratch.folder());
  for (const part of [trades.slice(0, 5), trades.slice(5, 8)]) await lake.import([capture(part)]);
  await lake.removeFiles(GOLD, ({ record_count }) => record_count === 3);
  expect(await lake.replay()).toMatchObject({ read: 8, new: 0, duplicate: 5, withheld: 3 });
  expect(await lake.rows('gold_trade_gaps')).toMatchObject([{ first_id: trades[5].id, status: 'deleted' }]);
  expect(await lake.totals(/^gold_crypto/)).toEqual({ silver_rows: 16, new: 8, duplicate: 5, withheld: 3 });
});

test('a replay that is killed again and again, a commit later each time, loses and doubles nothing', async () => {
  const folder = scratch.folder();
  const lake = new TestLakehouse(folder);
  const rows = trades.map((trade) => tardisRow(trade, 'bybit', 'BTCUSDT', `id-${trade.id}`));
  await lake.import([scratch.file('t.csv', [TARDIS_HEADER, ...rows, 'a,b'])], {}, ONLY_ETH);
  for (let survived = 1; survived <= 4; survived++) {
    let commits = 0;
    const dying = aroundCommits((send) =>
      commits++ < survived ? send() : Promise.reject(new Error('killed')),
    );
    await expect(new TestLakehouse(folder, dying).replay({ dlq: true })).rejects.toThrow('killed');
  }
  await lake.replay({ dlq: true });
  expect((await lake.rows(GOLD, 'trade_id')).map((row) => row.trade_id)).toEqual(
    trades.map(({ id }) => `BYBIT-id-${id}`),
  );
  expect(await reasons(lake)).toEqual(['deserialization_failed_or_null_fields']);
  expect(await lake.imbalances()).toEqual([]);
});
