import { renameSync } from 'node:fs';
import {
  binanceAggregateRow,
  binanceFrame,
  krakenOldRow,
  krakenRow,
  makeOrders,
  Random,
  Scratch,
  stackVariable,
  start,
  succeeded,
  tickbergRows,
} from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const warehouse = `${scratch.folder()}/moved`;
const ours = (table, condition) =>
  tickbergRows(['sql', `SELECT * FROM ${table} WHERE ${condition}`, '--warehouse', warehouse]);
const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

async function theirs(requests) {
  const script = [`${__dirname}/foreign_read.py`, `${warehouse}/market_data`, JSON.stringify(requests)];
  return JSON.parse(await succeeded(start(stackVariable('STACK_PYTHON'), script)));
}

describe('PyIceberg and DuckDB', () => {
  const orders = makeOrders(new Random(1), 300, { maxPauseMs: 900_000 });
  const trades = orders.flat();

  // Both partition specs, merged manifests, rewritten files and a move.
  beforeAll(async () => {
    const first = scratch.folder();
    const frames = trades.filter(({ id }) => id % 9 !== 0).map((trade) => binanceFrame(trade));
    const smallFiles = Array.from({ length: 10 }, (_, index) => [
      scratch.file('a.ndjson', [...frames.slice(3 * index, 3 * index + 3), 'bad é']),
      scratch.file(
        'XBTEUR.csv',
        trades.slice(9 * index, 9 * index + 9).map(index % 2 ? krakenRow : krakenOldRow),
      ),
    ]);
    await tickbergRows([
      'import',
      ...smallFiles.flat(),
      scratch.file('a.ndjson', frames),
      '--warehouse',
      first,
    ]);
    renameSync(first, warehouse);
    await tickbergRows([
      'import',
      scratch.file('BTCUSDT.csv', orders.slice(0, 200).map(binanceAggregateRow)),
      '--warehouse',
      warehouse,
    ]);
  });

  test('read every table and get our values', async () => {
    const tables = (await tickbergRows(['status', '--warehouse', warehouse])).map(({ table }) => table);
    expect(tables).toHaveLength(11);
    const replies = await theirs(tables.map((table) => [table, 'true']));
    for (const [index, table] of tables.entries()) {
      const rows = sorted(await ours(table, 'true'));
      expect(rows.length).toBeGreaterThan(0);
      expect([table, sorted(replies[index].pyiceberg), sorted(replies[index].duckdb)]).toEqual([
        table,
        rows,
        rows,
      ]);
    }
  });

  test('get the same through partition and decimal filters as from a full scan', async () => {
    const { price } = trades[100];
    const requests = [
      ['gold_crypto_trades', "exchange_date = '2024-03-01' AND exchange_hour = 3"],
      ['gold_crypto_trades', "exchange_date < '2024-03-01' AND exchange = 'KRAKEN'"],
      ['gold_crypto_trades', `price = '${price.padEnd(price.indexOf('.') + 13, '0')}'`],
      ['gold_crypto_trades', "quantity < '2.55000000' AND message_id > '1'"],
      ['gold_ohlcv_1m', "window_date = '2024-02-29'"],
      ['gold_ohlcv_1h', "window_date >= '2024-03-01' AND volume > '1000.00000000'"],
      ['gold_ohlcv_1d', "window_start >= '2024-03-01T00:00:00+00:00'"],
      ['gold_trade_gaps', "status = 'open'"],
      [
        'silver_kraken_trades',
        "validation_timestamp > '2025-01-01T00:00:00+00:00' AND source_ordinal IS NULL",
      ],
    ];
    const replies = await theirs(requests);
    for (const [index, request] of requests.entries()) {
      const rows = sorted(await ours(...request));
      expect([request, rows.length > 0]).toEqual([request, true]);
      expect([request, sorted(replies[index].pyiceberg), sorted(replies[index].duckdb)]).toEqual([
        request,
        rows,
        rows,
      ]);
    }
  });
});
