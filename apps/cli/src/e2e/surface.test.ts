import { readFileSync, writeFileSync } from 'node:fs';
import { SETTING_KEYS, loadSettings, valueAtKey } from '@tickberg/runtime';
import { bronzeTable, REPROCESSED_TABLE, SHARED_TABLES, SIGNAL_TABLES, silverTable } from '@tickberg/schema';
import { startSimulator } from '@tickberg/simulator';
import {
  binanceTradeRow,
  configFlags,
  dashboardOf,
  makeOrders,
  Random,
  Scratch,
  startTickberg,
  stop,
  succeeded,
  WORKSPACE_ROOT,
} from '@tickberg/testkit';
import type { Command } from 'commander';
import { createProgram } from '../program';

const SURFACE_FILE = `${WORKSPACE_ROOT}/apps/cli/surface.txt`;
const HEADER = `# The public surface. To remove or change a line breaks a promise to users; to add one makes a promise.
# To rewrite it: npm run build && UPDATE_SURFACE=1 npx jest apps/cli/src/e2e/surface.test.ts`;

/** Served, but not in `/openapi.json`. */
const UNDESCRIBED_PATHS = ['/', '/health', '/metrics', '/openapi.json'];

/** The commands that look something up, and whose columns are not a table's or a route's. */
const REPORTS = ['config', 'status', 'quality', 'snapshots', 'maintain --dry-run', 'verify'];

const scratch = new Scratch();
afterAll(() => scratch.remove());
const at = ['--warehouse', scratch.folder()];

const commands = withSubcommands(createProgram('0.0.0'));

function withSubcommands(command: Command): Command[] {
  return [command, ...command.commands.flatMap(withSubcommands)];
}

function nameOf(command: Command): string {
  return command.parent === null ? command.name() : `${nameOf(command.parent)} ${command.name()}`;
}

function commandLines(command: Command): string[] {
  const flags = command.options.map(
    ({ flags, mandatory, argChoices, defaultValue, defaultValueDescription }) =>
      [
        `flag ${nameOf(command)} ${flags}`,
        argChoices?.join('|') ?? [],
        mandatory ? 'required' : [],
        defaultValue === undefined ? [] : `= ${defaultValueDescription ?? defaultValue}`,
      ]
        .flat()
        .join(' '),
  );
  return [`command ${nameOf(command)} ${command.usage()}`.trim(), ...flags];
}

async function settingLines(): Promise<string[]> {
  const { settings } = await loadSettings({ environment: {} });
  return SETTING_KEYS.map(
    ({ key, variable }) =>
      `setting ${key} ${variable} = ${JSON.stringify(valueAtKey(settings, key) ?? null)}`,
  );
}

function columnLines(): string[] {
  const tables = [
    bronzeTable('<x>'),
    silverTable('<x>'),
    ...SHARED_TABLES,
    ...SIGNAL_TABLES,
    REPROCESSED_TABLE,
  ];
  return tables.flatMap(({ name, columns }) =>
    Object.entries(columns).map(([column, type]) => `column ${name} ${column} ${type}`),
  );
}

interface Schema {
  readonly properties?: Record<string, Schema>;
  readonly items?: Schema;
}

interface Operation {
  readonly parameters?: readonly { name: string; required?: boolean }[];
  readonly responses: { 200: { content: Record<string, { schema: Schema }> } };
}

function keysOf({ properties = {}, items }: Schema): string[] {
  if (items !== undefined) return keysOf(items);
  return Object.entries(properties).map(([name, schema]) => {
    const inner = keysOf(schema);
    return inner.length === 0 ? name : `${name}{${inner.join()}}`;
  });
}

async function routeLines(): Promise<string[]> {
  const server = startTickberg(['serve', '--port', '0', ...at]);
  try {
    const origin = await dashboardOf(server);
    const lines: string[] = [];
    for (const path of UNDESCRIBED_PATHS) {
      const reply = await fetch(new URL(path, origin));
      await reply.arrayBuffer();
      lines.push(
        `route GET ${path} gives ${reply.status} ${reply.headers.get('content-type')?.split(';')[0]}`,
      );
    }
    const reply = await fetch(new URL('/openapi.json', origin));
    const { paths } = (await reply.json()) as { paths: Record<string, Record<string, Operation>> };
    for (const [path, methods] of Object.entries(paths)) {
      for (const [method, { parameters = [], responses }] of Object.entries(methods)) {
        const route = `route ${method.toUpperCase()} ${path}`;
        for (const { name, required } of parameters)
          lines.push(`${route} takes ${name}${required ? ' required' : ''}`);
        for (const [type, { schema }] of Object.entries(responses[200].content))
          lines.push(`${route} gives ${type} ${keysOf(schema).join()}`.trim());
      }
    }
    return lines;
  } finally {
    await stop(server);
  }
}

async function resultLine(command: string, more: string[] = [], where: string[] = at): Promise<string> {
  const csv = await succeeded(startTickberg([...command.split(' '), ...more, ...where, '--format', 'csv']));
  return `result tickberg ${command} ${csv.split('\n')[0]}`;
}

/** The commands that ask a venue. */
async function venueLines(): Promise<string[]> {
  const markets = [{ venue: 'binance', base: 'BTC', quote: 'USDT', price: 64_000, tradesPerSecond: 10 }];
  const simulator = await startSimulator({ seed: 1, markets, historyMs: 6 * 60_000 });
  const from = new Date(Date.now() - 5 * 60_000).toISOString();
  const request = ['--exchange', 'binance', '--symbol', 'BTCUSDT', '--from', from];
  const where = configFlags(scratch, { exchanges: simulator.exchanges });
  try {
    return [
      await resultLine('backfill', request, where),
      await resultLine('verify --against-exchange', request, where),
      await resultLine('ingest --check', [], where),
    ];
  } finally {
    await simulator.close();
  }
}

/** The compiler holds the code to these declarations. */
function exportLines(): string[] {
  const { bin, exports } = JSON.parse(readFileSync(`${WORKSPACE_ROOT}/package.json`, 'utf8'));
  const declarations = readFileSync(`${WORKSPACE_ROOT}/${exports['.'].types}`, 'utf8')
    .replace(/\/\*[^]*?\*\/|\/\/.*/g, '')
    .split('\n')
    .filter((line) => line.trim() !== '');
  return [
    `package bin ${Object.keys(bin).join()}`,
    `package exports ${Object.keys(exports).join()}`,
    ...declarations,
  ];
}

test('the public surface is what surface.txt promises', async () => {
  const file = scratch.file('BTCUSDT-trades.csv', makeOrders(new Random(1), 3).flat().map(binanceTradeRow));
  const imported = await resultLine('import', [file]);
  const [routes, ...results] = await Promise.all([
    routeLines(),
    resultLine('import --dry-run', [file]),
    venueLines(),
    resultLine('export trades', [`${scratch.folder()}/trades.csv`]),
    resultLine('export candles', [`${scratch.folder()}/candles.csv`, '--symbol', 'BTCUSDT']),
    ...REPORTS.map((command) => resultLine(command)),
  ]);
  // These change the tables, so they come last and in turn.
  results.push(
    await resultLine('signals --reprocess'),
    await resultLine('table add-column', ['gold_crypto_trades', 'note', 'string']),
    await resultLine('replay'),
    await resultLine('replay --undo', ['BTCUSDT-trades.csv']),
  );
  const sections = [
    [HEADER],
    commands.flatMap(commandLines),
    await settingLines(),
    routes,
    columnLines(),
    [imported, ...results.flat()],
    exportLines(),
  ];
  const surface = `${sections.map((lines) => lines.join('\n')).join('\n\n')}\n`;
  if (process.env.UPDATE_SURFACE === '1') writeFileSync(SURFACE_FILE, surface);
  expect(surface).toBe(readFileSync(SURFACE_FILE, 'utf8'));
});

test.each(commands.map((command) => [nameOf(command), command] as const))(
  'the help of %s has an example, with flags that it takes',
  (name, command) => {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    const examples = help.split('\nExample:\n')[1]?.trim().split(/\n +/) ?? [];
    expect(examples.filter((example) => example.startsWith(name))).not.toEqual([]);
    for (const example of examples) {
      const named = commands.filter((each) => `${example} `.startsWith(`${nameOf(each)} `));
      const flags = ['--help', ...named.flatMap(({ options }) => options.map(({ long }) => long))];
      expect(flags).toEqual(expect.arrayContaining(example.match(/--[\w-]+/g) ?? []));
    }
  },
);

test.each(['gold', 'maintenance'] as const)(
  'the help of %s gives the trigger that it has by default',
  async (job) => {
    const { settings } = await loadSettings({ environment: {} });
    const help = commands.find((command) => command.name() === job)?.helpInformation();
    expect(help).toContain(`(default: ${settings.jobs[job].trigger ?? settings.trigger})`);
  },
);
