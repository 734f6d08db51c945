import {
  codeBlocks,
  configFlags,
  dashboardOf,
  makeOrders,
  Random,
  Scratch,
  STACK,
  stackSettings,
  stackVariable,
  start,
  startTickberg,
  stop,
  succeeded,
  tardisFiles,
  tardisRow,
  tickberg,
  tickbergRows,
} from '@tickberg/testkit';

const scratch = new Scratch();
const folder = scratch.folder();
const local = ['--warehouse', `${folder}/lakehouse`];
const settings = stackSettings();
const deployed = configFlags(scratch, settings);
let server, address, closes;

beforeAll(async () => {
  const startMicros = (Date.now() - 10 * 3_600_000) * 1000;
  const rows = [
    ['binance', 'BTCUSDT'],
    ['kraken', 'BTC/USD'],
  ].flatMap(([venue, symbol], seed) =>
    makeOrders(new Random(seed + 1), 2000, { startMicros })
      .flat()
      .map((trade) => tardisRow(trade, venue, symbol, String(trade.id))),
  );
  const files = tardisFiles(scratch, [...rows, 'binance,BTCUSDT,1,1,1,buy,-1,1']);
  await Promise.all([local, deployed].map((flags) => tickbergRows(['import', ...files, ...flags])));
  await succeeded(startTickberg(['signals', '--once', ...local]));
  const candles = await tickbergRows(['candles', '--symbol', 'BTCUSDT', '--timeframe', '5m', ...local]);
  closes = candles.map((candle) => Number(candle.close_price));
  server = startTickberg(['serve', '--port', '0', ...deployed]);
  address = await dashboardOf(server);
});

afterAll(async () => {
  await stop(server);
  scratch.remove();
});

const sum = (values) => values.reduce((total, value) => total + value, 0);
/** An exponential mean of all the values, with the last weighing most. */
const mean = (values, keeps) => {
  const weights = values.map((_, index) => keeps ** (values.length - index));
  return sum(values.map((value, index) => value * weights[index])) / sum(weights);
};

/** What each indicator's last row must be. */
const LAST_ROWS = {
  RSI: () => {
    const moves = closes.slice(1).map((close, index) => close - closes[index]);
    const [gain, loss] = [1, -1].map((sign) =>
      mean(
        moves.map((move) => Math.max(0, sign * move)),
        13 / 14,
      ),
    );
    return { rsi: 100 - 100 / (1 + gain / loss) };
  },
  MACD: () => {
    const line = closes
      .map((_, index) => closes.slice(0, index + 1))
      .map((upTo) => mean(upTo, 11 / 13) - mean(upTo, 25 / 27));
    return { macd: line.at(-1), signal: mean(line, 8 / 10) };
  },
  'Bollinger bands': () => {
    const middle = sum(closes.slice(-20)) / 20;
    const deviation = Math.sqrt(sum(closes.slice(-20).map((close) => (close - middle) ** 2)) / 20);
    return { lower_band: middle - 2 * deviation, middle, upper_band: middle + 2 * deviation };
  },
};

/** An engine may give a number as a decimal or as a double. */
const nearly = (row, convert = (number) => number) =>
  Object.fromEntries(
    Object.entries(row).map(([name, value]) => [
      name,
      Number.isNaN(Number(value)) ? value : convert(Number(value)),
    ]),
  );
const closeTo = (number) => expect.closeTo(number, 5);

test.each(codeBlocks('docs/queries.md', 'sql'))(
  'the SQL of "$title" gives the same rows in each engine',
  async ({ title, code }) => {
    const engines = { DuckDB: local, Trino: ['--engine', 'trino', ...deployed] };
    const named = /^-- (\w+)\n/.exec(code)?.[1];
    const [rows, others = rows] = await Promise.all(
      (named === undefined ? Object.values(engines) : [engines[named]]).map((flags) =>
        tickbergRows(['sql', ` ${code}`, ...flags]),
      ),
    );
    expect(rows.length).toBeGreaterThan(0);
    expect(others.map((row) => nearly(row))).toEqual(rows.map((row) => nearly(row, closeTo)));
    if (title in LAST_ROWS) expect(rows.at(-1)).toMatchObject(nearly(LAST_ROWS[title](), closeTo));
  },
);

test.each(codeBlocks('docs/queries.md', 'sh'))('the command of "$title" prints rows', async ({ code }) => {
  const { code: exit, stdout } = await tickberg([...code.trim().split(' ').slice(1), ...local]);
  expect([exit, stdout]).toEqual([0, expect.stringContaining('BINANCE')]);
});

test("the API's first example answers", async () => {
  const [, path] = /8787\/(.*)'/.exec(codeBlocks('docs/api.md', 'sh')[0].code);
  expect(
    (await (await fetch(address + path)).json()).data.map((candle) => Number(candle.close_price)),
  ).toEqual(closes.slice(-12).reverse());
});

test.each(['queries', 'api'].flatMap((page) => codeBlocks(`docs/${page}.md`, 'python')))(
  'the Python of "$title" loads every candle',
  async ({ code }) => {
    const script = [
      `import os; os.chdir(${JSON.stringify(folder)})`,
      // Its own download is not to be had here.
      ...(code.includes('duckdb')
        ? ['from duckdb_extensions import import_extension as i; i("avro"); i("iceberg")']
        : []),
      code
        .replace('http://127.0.0.1:8787/', address)
        .replace('http://localhost:8181', STACK.catalog.uri)
        .replace('http://localhost:9000', STACK.s3.endpoint)
        .replace('"market_data.', `"${settings.namespace}.`),
      'print(len(candles), int(candles["trade_count"].sum()))',
    ].join('\n');
    const candles = await tickbergRows(['candles', '--symbol', 'BTCUSDT', ...local]);
    expect(await succeeded(start(stackVariable('STACK_PYTHON'), ['-c', script]))).toBe(
      `${candles.length} ${sum(candles.map((candle) => candle.trade_count))}\n`,
    );
  },
);

test('pyarrow reads what export writes, to the last digit', async () => {
  const files = ['parquet', 'arrow'].map((ending) => `${folder}/trades.${ending}`);
  for (const file of files) await tickbergRows(['export', 'trades', file, ...local]);
  const [{ total }] = await tickbergRows([
    'sql',
    'SELECT sum(quantity) AS total FROM gold_crypto_trades',
    ...local,
  ]);
  const script = `import sys, decimal, pyarrow.feather as feather, pyarrow.parquet as parquet
for table in parquet.read_table(sys.argv[1]), feather.read_table(sys.argv[2]):
    table.validate(full=True)
    print(table.schema.field("timestamp").type, sum(table["quantity"].to_pylist()) - decimal.Decimal("${total}") == 0)`;
  expect(await succeeded(start(stackVariable('STACK_PYTHON'), ['-c', script, ...files]))).toBe(
    'timestamp[us, tz=UTC] True\n'.repeat(2),
  );
});

test('schemathesis finds no 5xx, and no reply that breaks the description', async () => {
  const key = 'a-key-of-enough-letters';
  const keyed = startTickberg(['serve', '--port', '0', ...local], { TICKBERG_API_KEY: key });
  const checks =
    'not_a_server_error status_code_conformance content_type_conformance response_schema_conformance negative_data_rejection';
  try {
    const { code, stdout } = await start(stackVariable('STACK_PYTHON'), [
      ...[
        '-c',
        `import os; os.chdir(${JSON.stringify(folder)}); from schemathesis.cli import schemathesis as s; s()`,
      ],
      ...['run', `${await dashboardOf(keyed)}openapi.json`, '--header', `X-API-Key: ${key}`, '--seed', '1'],
      ...[
        '--checks',
        checks.replaceAll(' ', ','),
        '--max-examples',
        '40',
        '--phases',
        'examples,coverage,fuzzing',
      ],
      // It would wait for the end of a reply that has none.
      ...['--exclude-path', '/v1/stream'],
    ]).exit;
    if (code !== 0) throw new Error(stdout);
    expect(stdout).toMatch(/Tested: 9\b/);
  } finally {
    await stop(keyed);
  }
});
