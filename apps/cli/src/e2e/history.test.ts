import { readFileSync, writeFileSync } from 'node:fs';
import { commit } from '@tickberg/iceberg';
import { commitStep } from '@tickberg/lakehouse';
import { importFiles } from '@tickberg/pipeline';
import { queryCandles, querySnapshots, querySql, queryTrades, removeTag, setTag } from '@tickberg/query';
import { connect, loadSettings } from '@tickberg/runtime';
import {
  binanceFrame,
  candleValues,
  makeOrders,
  Random,
  referenceCandles,
  Scratch,
  tickberg,
  tickbergRows,
} from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const GOLD = 'gold_crypto_trades';
const warehouse = scratch.folder();
const at = ['--warehouse', warehouse];
const trades = makeOrders(new Random(7), 12).flat();
const BTC = { symbol: 'BTCUSDT', widthMicros: 60e6 };

let lakehouse;
/** The time after each import. */
const times = [];

async function rowsOf(result) {
  const rows = [];
  for await (const page of (await result).pages) rows.push(...page);
  return rows;
}
const tradeCount = async (asOf) => (await rowsOf(queryTrades(lakehouse, { ...BTC, asOf }))).length;
const candles = async (asOf) => (await rowsOf(queryCandles(lakehouse, { ...BTC, asOf }))).map(candleValues);

beforeAll(async () => {
  const { settings } = await loadSettings({ environment: { TICKBERG_WAREHOUSE: warehouse } });
  lakehouse = await connect(settings);
  for (const [index, part] of [trades.slice(0, 5), trades.slice(5, 12), trades.slice(12)].entries()) {
    const lines = part.map((trade) => binanceFrame(trade));
    await importFiles(lakehouse, settings, [scratch.file(`part${index}.ndjson`, lines)]);
    times.push(new Date().toISOString());
    if (index === 0) await setTag(lakehouse, 'first', {});
  }
});

test('a tag, a time and a snapshot id each give the tables as they were', async () => {
  const snapshots = await rowsOf(querySnapshots(lakehouse, 'market_data.gold_ohlcv_1m'));
  const id = snapshots.findLast(({ committed_at }) => committed_at <= times[1]).snapshot_id;
  for (const [asOf, count] of [
    ['first', 5],
    [times[1], 12],
    [id, 12],
    [undefined, trades.length],
  ]) {
    expect(await tradeCount(asOf)).toBe(count);
    expect(await candles(asOf)).toEqual(referenceCandles(trades.slice(0, count), 1));
  }
  const tagged = (await rowsOf(querySnapshots(lakehouse))).filter(({ tags }) => tags.includes('first'));
  expect(tagged.map(({ table }) => table)).toEqual(await lakehouse.tableNames());
});

test('bad tags and unknown moments are refused', async () => {
  for (const tag of ['main', '2024', 'a b', ''])
    await expect(setTag(lakehouse, tag, {})).rejects.toThrow('cannot be a tag');
  await expect(setTag(lakehouse, 'first', { tableName: GOLD })).rejects.toThrow('already in use');
  await expect(removeTag(lakehouse, 'frist')).rejects.toThrow('Did you mean first?');
  await expect(querySnapshots(lakehouse, 'gold_crypto_trade')).rejects.toThrow(`Did you mean ${GOLD}?`);
  await expect(tradeCount('constructor')).rejects.toThrow('The tags are first.');
  await expect(tradeCount('1799999999999999')).rejects.toThrow(/No table keeps a snapshot 1799.* since 20/);
});

test("past the kept snapshots gold goes by its rows' arrival, and an older tag does not answer for candles", async () => {
  for (const name of [GOLD, 'gold_ohlcv_1m']) {
    const properties = { 'history.expire.min-snapshots-to-keep': '1' };
    await commitStep(await commitStep(await lakehouse.find({ name }), { state: properties }), {});
  }
  expect(await tradeCount(times[1])).toBe(12);
  expect(await tradeCount('2020-01-01')).toBe(0);
  expect(await rowsOf(querySql(lakehouse, `SELECT count(*)::int AS n FROM ${GOLD}`, times[1]))).toEqual([
    { n: 12 },
  ]);
  await expect(candles(times[1])).rejects.toThrow(/gold_ohlcv_1m cannot be read .* since 20.* tagged first/);
  await expect(setTag(lakehouse, 'b', { tableName: GOLD, asOf: times[1] })).rejects.toThrow('no snapshot of');
  expect(await candles('first')).toEqual(referenceCandles(trades.slice(0, 5), 1));
});

test("another engine's snapshot id stays exact, and a tag outlives an undo", async () => {
  const { snapshot, location } = await commit(await lakehouse.find({ name: GOLD }), () => ({}));
  const path = `${location}/metadata/v${readFileSync(`${location}/metadata/version-hint.text`, 'utf8')}.metadata.json`;
  const id = '9007199254740993123';
  writeFileSync(path, readFileSync(path, 'utf8').replaceAll(`:${snapshot['snapshot-id']}`, `:${id}`));
  expect(await tickbergRows(['snapshots', GOLD, '--tag', 'whole', '--as-of', id, ...at])).toMatchObject([
    { snapshot_id: id, tags: ['whole'], total_records: trades.length },
  ]);
  expect(await tickbergRows(['replay', '--undo', 'part1.ndjson', ...at])).toMatchObject([
    { undone: 7, gaps: 1 },
  ]);
  expect(await tradeCount(undefined)).toBe(trades.length - 7);
  expect(await tradeCount(id)).toBe(trades.length);
  expect(await rowsOf(removeTag(lakehouse, 'whole'))).toMatchObject([{ snapshot_id: id, tags: [] }]);
  expect((await tickberg(['replay', ...at])).stdout.replace(/\s+/g, ' ')).toContain(
    `read ${trades.length} new 0 duplicate ${trades.length - 7} rejected 0 withheld 7`,
  );
});

test('--as-of is refused on Trino', async () => {
  expect(await tickberg(['sql', 'SELECT 1', '--engine', 'trino', '--as-of', 'first', ...at])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('FOR VERSION AS OF'),
  });
});
