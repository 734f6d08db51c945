import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import {
  binanceTradeRow,
  codeBlocks,
  dashboardOf,
  Scratch,
  start,
  succeeded,
  WORKSPACE_ROOT,
  type Started,
} from '@tickberg/testkit';

const OLDEST_NODE = 20;
const LTS_NODE = 24;
const ARCHIVE = 'BTCUSDT-trades-2024-03-01.csv';
const TRADES = [
  { id: 1, timestampMicros: Date.UTC(2024, 2, 1, 9) * 1000, price: '61000.01', quantity: '0.1', side: 'BUY' },
  {
    id: 2,
    timestampMicros: Date.UTC(2024, 2, 1, 9, 5) * 1000,
    price: '61000.5',
    quantity: '0.2',
    side: 'SELL',
  },
] as const;

const scratch = new Scratch();
const installs = new Map<string, Promise<void>>();
afterAll(async () => {
  await Promise.allSettled(installs.values());
  scratch.remove();
});

const projects = { tarball: scratch.folder(), 'git URL': scratch.folder() };
const installed = join(projects.tarball, 'node_modules/tickberg');
const nodeFolders = new Map<number, string>();

/** With `nodeMajor`, that Node is the first on the path. */
function startIn(folder: string, command: readonly string[], nodeMajor?: number): Started {
  const path = [nodeFolders.get(nodeMajor ?? NaN) ?? [], process.env.PATH].flat().join(delimiter);
  return start('sh', ['-c', 'cd "$0" && exec "$@"', folder, ...command], { PATH: path });
}

const runIn = (...args: Parameters<typeof startIn>): Promise<string> => succeeded(startIn(...args));

/** This Node, or the one that `NODE_<major>` names, or else conda-forge's. */
async function nodeFolder(major: number): Promise<string> {
  const given = process.version.startsWith(`v${major}.`) ? process.execPath : process.env[`NODE_${major}`];
  if (given !== undefined) return dirname(given);
  const prefix = join(WORKSPACE_ROOT, `.cache/node-${major}`);
  if (!existsSync(join(prefix, 'bin/node'))) {
    const create = ['create', '-y', '-p', prefix, '-c', 'conda-forge', `nodejs=${major}`];
    await succeeded(start('micromamba', create)).catch((cause: unknown) => {
      throw new Error(`Cannot get Node ${major}. Install micromamba, or set NODE_${major} to its binary.`, {
        cause,
      });
    });
  }
  return join(prefix, 'bin');
}

async function packed(): Promise<string> {
  const folder = scratch.folder();
  await runIn(WORKSPACE_ROOT, ['npm', 'pack', '--pack-destination', folder]);
  return join(folder, readdirSync(folder)[0]);
}

/** A repository of the files as they are now, committed or not. */
async function gitUrl(): Promise<string> {
  const folder = scratch.folder();
  const listed = await runIn(WORKSPACE_ROOT, ['git', 'ls-files', '-z', '-co', '--exclude-standard']);
  for (const path of listed.split('\0').filter((each) => each && existsSync(join(WORKSPACE_ROOT, each))))
    cpSync(join(WORKSPACE_ROOT, path), join(folder, path));
  const commit = 'git -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit -qm test';
  await runIn(folder, ['sh', '-c', `git init -q && git add . && ${commit}`]);
  return `git+file://${folder}`;
}

async function install(folder: string, source: string): Promise<void> {
  // Without --prefix, npm would take any folder above that has a package.json for the project.
  await runIn(folder, [
    'npm',
    'install',
    '--prefix',
    '.',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    source,
  ]);
  writeFileSync(join(folder, ARCHIVE), TRADES.map((trade) => `${binanceTradeRow(trade)}\n`).join(''));
}

function filesIn(folder: string): string[] {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile());
  return files.map(({ parentPath, name }) => join(parentPath, name).slice(folder.length + 1)).sort();
}

// The git URL takes longest, so the tarball's tests run meanwhile.
beforeAll(async () => {
  installs.set(
    projects['git URL'],
    gitUrl().then((url) => install(projects['git URL'], url)),
  );
  installs.set(
    projects.tarball,
    packed().then((tarball) => install(projects.tarball, tarball)),
  );
  // A failed install fails the tests that await it.
  for (const each of installs.values()) each.catch(() => undefined);
  for (const major of [OLDEST_NODE, LTS_NODE]) nodeFolders.set(major, await nodeFolder(major));
  await installs.get(projects.tarball);
});

test.each([
  ['cli', 'fastify'],
  ['cli', '@apache-arrow/ts'],
  ['web', 'lightweight-charts'],
])("%s's notices have the licence of %s", (app, name) => {
  const notices = readFileSync(join(installed, `apps/${app}/dist/THIRD-PARTY-NOTICES.txt`), 'utf8');
  const folder = join(WORKSPACE_ROOT, 'node_modules', name);
  const licence = readdirSync(folder).find((file) => file.startsWith('LICENSE')) ?? 'LICENSE';
  expect(notices).toContain(`\n${name} `);
  expect(notices).toContain(readFileSync(join(folder, licence), 'utf8').trim());
});

test('the shipped types take the example and real rows, and refuse a misspelled key', async () => {
  const folder = projects.tarball;
  const tickberg = (...args: string[]): Promise<string> =>
    runIn(folder, ['node_modules/.bin/tickberg', ...args, '--warehouse', 'typed', '--format', 'json']);
  await tickberg('import', ARCHIVE);
  const source = `${codeBlocks('docs/library.md', 'js')[0].code}
    export const realCandles: import('tickberg').Candle[] = ${await tickberg('candles', '--symbol', 'BTCUSDT')};
    export const realTrades: import('tickberg').Trade[] = ${await tickberg('trades')};
    // @ts-expect-error The key is \`from\`.
    warehouse.trades({ since: '2024-03-01' });`;
  writeFileSync(join(folder, 'example.mts'), source);
  const tsc = [join(WORKSPACE_ROOT, 'node_modules/.bin/tsc'), '--noEmit', '--strict', '--module', 'nodenext'];
  expect(await startIn(folder, [...tsc, '--types', 'node', 'example.mts']).exit).toMatchObject({
    code: 0,
    stdout: '',
  });
});

describe.each(
  Object.entries(projects).flatMap(([source, folder]) =>
    [OLDEST_NODE, LTS_NODE].map((major) => ({ source, folder, major })),
  ),
)('installed from a $source, on Node $major', ({ folder, major }) => {
  const tickberg = (...args: string[]): Started =>
    startIn(folder, ['node_modules/.bin/tickberg', ...args], major);

  beforeAll(() => installs.get(folder));

  test('init, import and sql work, with no warning', async () => {
    expect(await runIn(folder, ['node', '--version'], major)).toMatch(`v${major}.`);
    const config = ['--config', `${major}.yaml`];
    await succeeded(tickberg('init', ...config, '--warehouse', `lakehouse-${major}`));
    await succeeded(tickberg('import', ARCHIVE, ...config));
    const query = 'SELECT close_price, volume FROM gold_ohlcv_1d';
    expect(await tickberg('sql', query, '--format', 'csv', ...config).exit).toEqual({
      code: 0,
      stdout: 'close_price,volume\n61000.5,0.3\n',
      stderr: '',
    });
  });

  test('the demo serves its dashboard and its markets, and stops when asked', async () => {
    const demo = tickberg('demo', '--port', '0', '--duration', '5m', '--warehouse', scratch.folder());
    try {
      const url = await dashboardOf(demo);
      const textAt = async (path: string): Promise<string> => (await fetch(url + path)).text();
      const built = (name: string): string =>
        readFileSync(join(WORKSPACE_ROOT, 'apps/web/dist', name), 'utf8');
      expect(await textAt('')).toBe(built('index.html'));
      for (const name of ['main.js', 'main.css', 'icon.svg']) expect(await textAt(name)).toBe(built(name));
      expect(await textAt('v1/symbols')).toContain('BTCUSDT');
    } finally {
      demo.child.kill('SIGINT');
    }
    expect(await demo.exit).toMatchObject({ code: 0 });
  });

  test("the library's example runs", async () => {
    const project = join(folder, `example-${major}`);
    cpSync(join(folder, ARCHIVE), join(project, ARCHIVE));
    writeFileSync(join(project, 'example.mjs'), codeBlocks('docs/library.md', 'js')[0].code);
    expect(await startIn(project, ['node', 'example.mjs'], major).exit).toEqual({
      code: 0,
      stdout: '2 new trades\n2024-03-01T09:00:00.000Z 61000.5 0.3\n2 rows, priced as Decimal[24e+12]\n',
      stderr: '',
    });
  });
});

test('the package holds only what runs, and is the same from either source', async () => {
  await installs.get(projects['git URL']);
  const files = filesIn(installed);
  expect(files.filter((path) => !/^apps\/cli\/dist\/[\w.-]+\.js$/.test(path))).toEqual([
    'README.md',
    'apps/cli/bin/tickberg.js',
    'apps/cli/dist/THIRD-PARTY-NOTICES.txt',
    'apps/cli/src/library/tickberg.d.ts',
    'apps/web/dist/THIRD-PARTY-NOTICES.txt',
    'apps/web/dist/icon.svg',
    'apps/web/dist/index.html',
    'apps/web/dist/main.css',
    'apps/web/dist/main.js',
    'configs/embedded.yaml',
    'package.json',
  ]);
  expect(filesIn(join(projects['git URL'], 'node_modules/tickberg'))).toEqual(files);
  const { dependencies } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  expect(Object.keys(dependencies)).toEqual([
    '@duckdb/node-api',
    '@toondepauw/node-zstd',
    'apache-arrow',
    'parquet-wasm',
  ]);
});
