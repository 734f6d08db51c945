import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEFAULT_MARKETS, startSimulator } from '@tickberg/simulator';
import {
  dashboardOf,
  eventually,
  krakenRow,
  logLines,
  makeOrders,
  Random,
  Scratch,
  start,
  stop,
  succeeded,
  TICKBERG,
  WORKSPACE_ROOT,
} from '@tickberg/testkit';

/** examples.stack.test.ts runs these pages' examples. */
const TESTED_ELSEWHERE = ['api.md', 'queries.md'];
/** The lines that are only parsed, by their page or by a word in them, and what it would take to run them. */
const NEEDS = [
  ['docs/aws.md', 'AWS'],
  // So that an example on any other page cannot reach it either.
  ['=glue', 'AWS'],
  ['s3://', 'AWS'],
  ['docs/deploy.md', 'Docker or the stack'],
  ['beside.yaml', "a Spark stack's Kafka and catalog"],
];

const ARCHIVE = 'BTCUSDT-trades-2024-01-01.zip';
const DAY_MICROS = Date.UTC(2024, 0, 1) * 1000;
const COMMAND = /npx tickberg(?= )|(?<=^|[|&] |^(?:\w+=\S+ )+)tickberg(?= )|npx nx run (\w+):serve/;

/** A page's lines that call tickberg, also from blocks inside a list. */
function linesOf(page) {
  const text = readFileSync(join(WORKSPACE_ROOT, page), 'utf8');
  return [...text.matchAll(/```sh\n([^]*?)```/g)]
    .flatMap(([, code]) => code.replaceAll('\\\n', '').split('\n'))
    .map((line) => line.replace(/(^|\s)#.*/, '').trim())
    .filter((line) => COMMAND.test(line));
}

const pages = readdirSync(join(WORKSPACE_ROOT, 'docs'))
  .filter((name) => name.endsWith('.md') && !TESTED_ELSEWHERE.includes(name))
  .map((name) => `docs/${name}`);
const examples = ['README.md', ...pages].flatMap((page) =>
  linesOf(page).map((line) => {
    const [, needs] = NEEDS.find(([mark]) => page === mark || line.includes(mark)) ?? [];
    return { page, line, needs };
  }),
);
const runnable = examples.filter(({ needs }) => needs === undefined);

const scratch = new Scratch();
const [inputs, imported] = [scratch.folder(), scratch.folder()];
let simulator, environment;

beforeAll(async () => {
  // A thin history that reaches back to the examples' dates.
  const historyMs = Date.now() - Date.UTC(2023, 11, 31);
  const markets = DEFAULT_MARKETS.filter(({ base }) => base === 'BTC');
  simulator = await startSimulator({
    seed: 1,
    markets,
    historyMs,
    historyTradesPerSecond: 50_000 / (historyMs / 1000),
  });
  // Variables beat any settings file that an example names.
  environment = { TICKBERG_PORT: '0' };
  for (const [venue, settings] of Object.entries(simulator.exchanges))
    for (const [key, value] of Object.entries(settings))
      if (key !== 'symbols') environment[`TICKBERG_EXCHANGES_${venue}_${key}`.toUpperCase()] = String(value);
  await writeInputs();
  cpSync(inputs, imported, { recursive: true });
  await succeeded(shell(`tickberg import ${ARCHIVE} XBTUSD.csv`, imported));
});

afterAll(async () => {
  await simulator.close();
  scratch.remove();
});

/** The files that the examples name. */
async function writeInputs() {
  const write = (name, lines) => writeFileSync(join(inputs, name), `${lines.join('\n')}\n`);
  const reply = await fetch(
    `${simulator.exchanges.binance.archive_url}/data/spot/daily/trades/BTCUSDT/${ARCHIVE}`,
  );
  expect(reply.status).toBe(200);
  writeFileSync(join(inputs, ARCHIVE), Buffer.from(await reply.arrayBuffer()));
  mkdirSync(join(inputs, 'archives'));
  cpSync(join(inputs, ARCHIVE), join(inputs, 'archives', ARCHIVE));

  const trades = makeOrders(new Random(1), 600, { startMicros: DAY_MICROS })
    .flat()
    .map((trade) => ({ ...trade, time: new Date(trade.timestampMicros / 1000).toISOString() }));
  write('XBTUSD.csv', trades.map(krakenRow));
  write('fills.csv', [
    'time,px,sz',
    ...trades.map(({ time, price, quantity }) => [time.slice(0, -1), price, quantity].join()),
  ]);
  write(
    'coinbase-capture.ndjson',
    trades.map(({ id, time, price, quantity, side }) =>
      JSON.stringify({
        type: 'match',
        product_id: 'BTC-USD',
        trade_id: id,
        maker_order_id: `order-${id % 7}`,
        side: side.toLowerCase(),
        size: quantity,
        price,
        time,
      }),
    ),
  );
  const oldGold = (exchange, symbol, idOf) => [
    'trade_id,symbol,exchange,timestamp,price,quantity,side',
    ...trades.map((trade) => {
      const { timestampMicros, price, quantity, side } = trade;
      return [`${exchange}-${idOf(trade)}`, symbol, exchange, timestampMicros, price, quantity, side].join();
    }),
  ];
  write(
    'old-binance.csv',
    oldGold('BINANCE', 'ETHUSDT', ({ id }) => id),
  );
  write(
    'old-kraken.csv',
    oldGold('KRAKEN', 'ETHUSD', ({ id, timestampMicros }) => `${timestampMicros}-${id.toString(16)}`),
  );
}

/** Runs a line as a shell reads it. With `exec`, a signal reaches the command itself. */
function shell(line, folder) {
  const call = (_, job = '') => `${line.includes('&&') ? '' : 'exec '}"$2" "$3" ${job}`;
  const script = `set -o pipefail; cd "$1"; ${line.replace(new RegExp(COMMAND, 'g'), call)}`;
  return start('bash', ['-c', script, 'bash', folder, process.execPath, TICKBERG], environment);
}

async function serveAndStop(line, folder) {
  const server = shell(`${line} --port 0`, folder);
  try {
    const address = await dashboardOf(server);
    expect(await (await fetch(address)).text()).toContain('<title>');
    const { data } = await (await fetch(`${address}v1/symbols`)).json();
    expect(data).toContainEqual(expect.objectContaining({ symbol: 'BTCUSDT' }));
    const venues = line.match(/binance(?=:)|kraken(?=:)|coinbase(?=:)/g) ?? [];
    await eventually(() => {
      const connected = logLines(server.output.stderr).filter(({ message }) => message === 'connected');
      expect(connected.map(({ exchange }) => exchange.toLowerCase())).toEqual(expect.arrayContaining(venues));
    });
    expect(server.child.exitCode).toBeNull();
  } finally {
    await stop(server);
  }
}

/** These may print nothing. Any other command must print a result. */
const QUIET = /tickberg (init|signals)\b| > /;

test.concurrent.each([...new Set(runnable.map(({ page }) => page))])(
  'the commands of %s run in order',
  async (page) => {
    const folder = scratch.folder();
    // The README starts from nothing, and the other pages from a warehouse with some trades.
    cpSync(page === 'README.md' ? inputs : imported, folder, { recursive: true });
    for (const { line } of runnable.filter((example) => example.page === page)) {
      if (/tickberg (run|serve|demo)\b/.test(line)) await serveAndStop(line, folder);
      else {
        const stdout = await succeeded(shell(line, folder));
        const isEmpty = stdout.trim() === '' || stdout.includes('(no rows)');
        if (!QUIET.test(line)) expect({ line, isEmpty }).toEqual({ line, isEmpty: false });
      }
    }
  },
);

/** A command reads its settings after its flags and before anything else, so a missing file stops it there. */
async function parses(line) {
  const { stderr } = await shell(`${line} --config absent.yaml`, inputs).exit;
  return stderr.includes('Cannot read the settings in absent.yaml');
}

test.each(examples.filter(({ needs }) => needs !== undefined))(
  'only parsed, since it needs $needs: $line',
  async ({ line }) => expect(await parses(line)).toBe(true),
);

test('a line with a wrong flag does not parse', async () => {
  expect(await parses('npx tickberg candles --symbol BTCUSD --width 1h')).toBe(false);
});
