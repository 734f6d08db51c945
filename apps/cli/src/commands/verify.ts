import type { Lakehouse } from '@tickberg/lakehouse';
import {
  connect,
  jobLog,
  printResult,
  restartsIn,
  settingsFor,
  systemClock,
  toExchange,
  toSymbol,
  withExample,
  type CommonOptions,
  type Row,
  type Settings,
} from '@tickberg/runtime';
import { formatTime, MICROS_PER_MINUTE, TickbergError } from '@tickberg/schema';
import type { Command } from 'commander';
import { ProgressBar } from '../output/progress';
import { printVerdict } from '../output/verdict';
import { withRange } from './query-options';

interface VerifyOptions extends CommonOptions {
  readonly from?: number;
  readonly to?: number;
  readonly againstExchange?: boolean;
  readonly exchange?: string;
  readonly symbol?: string;
}

export function addVerifyCommand(program: Command): void {
  const command = withRange(
    program.command('verify').description('check the six guarantees against the stored data'),
  )
    .option(
      '--against-exchange',
      "compare closed 1m candles with the venue's own (default: the last 6 hours held)",
    )
    .option('--exchange <venue>', 'with --against-exchange, the venue to ask', toExchange)
    .option('--symbol <symbol>', 'with --against-exchange, the only market to compare', toSymbol)
    .action(() => run(command.optsWithGlobals<VerifyOptions>()));
  withExample(
    command,
    'verify --from 2024-01-01 --to 2024-02-01',
    'verify --against-exchange --exchange binance --symbol BTCUSDT',
  );
}

async function run(options: VerifyOptions): Promise<void> {
  const { from = -Infinity, to = Infinity, againstExchange = false } = options;
  if (from >= to) throw new TickbergError('usage', '--from must be earlier than --to.');
  if (!againstExchange && (options.exchange ?? options.symbol) !== undefined)
    throw new TickbergError('usage', '--exchange and --symbol go only with --against-exchange.');
  const { settings } = await settingsFor(options);
  const lakehouse = await connect(settings);
  // A mistyped folder must not pass.
  if ((await lakehouse.tableNames()).length === 0) {
    throw new TickbergError(
      'input',
      `The warehouse has no table in ${lakehouse.namespace}. Check --warehouse, or import some trades first.`,
    );
  }
  await (againstExchange ? compare : checkStored)(lakehouse, settings, options);
}

async function checkStored(lakehouse: Lakehouse, settings: Settings, options: VerifyOptions): Promise<void> {
  const { verify } = await import('@tickberg/query/verify');
  const bar = new ProgressBar('Verifying');
  const verdict = await verify(lakehouse, {
    restarts: restartsIn(settings),
    fromMicros: options.from,
    toMicros: options.to,
    onProgress: (fraction) => bar.show(fraction),
  }).finally(() => bar.clear());
  const faults = verdict.findings.reduce((sum, { count }) => sum + count, 0);
  // Set first: a reader such as `head` may end the program before all is printed.
  if (faults > 0) process.exitCode = 1;
  await printVerdict(verdict, options.format);
  if (faults > 0) throw new TickbergError('integrity', `Found ${counted(faults, 'fault')}.`);
  process.stderr.write('Found no fault.\n');
}

async function compare(lakehouse: Lakehouse, settings: Settings, options: VerifyOptions): Promise<void> {
  const { compareWithExchanges } = await import('@tickberg/pipeline/against-exchange');
  const { exchange, symbol, from: fromMicros, to: toMicros } = options;
  const log = await jobLog(settings, 'verify');
  const surroundings = { clock: systemClock, log, signal: new AbortController().signal };
  const rows: Row[] = [];
  const totals = { equal: 0, different: 0, other: 0 };
  const request = { exchange, symbol, fromMicros, toMicros };
  for await (const outcome of compareWithExchanges(lakehouse, settings, request, surroundings)) {
    const { status, detail } = outcome;
    const minutes = (outcome.toMicros - outcome.fromMicros) / MICROS_PER_MINUTE;
    totals[status === 'equal' || status === 'different' ? status : 'other'] += minutes;
    const [from, to] = [outcome.fromMicros, outcome.toMicros].map(formatTime);
    rows.push({ exchange: outcome.exchange, symbol: outcome.symbol, from, to, minutes, status, detail });
  }
  const hasPassed = totals.different === 0 && totals.equal > 0;
  if (!hasPassed) process.exitCode = 1;
  const columns = ['exchange', 'symbol', 'from', 'to', 'minutes', 'status', 'detail'];
  await printResult({ columns, pages: [rows] }, options.format);
  const summary = `${counted(totals.equal, 'minute')} equal, ${totals.different} different, ${totals.other} not comparable.`;
  if (hasPassed) process.stderr.write(`${summary}\n`);
  else if (totals.different === 0)
    throw new TickbergError(
      'input',
      'No closed minute in the range is both held whole and served by the venue.',
    );
  else {
    throw new TickbergError(
      'integrity',
      `${summary} Run \`tickberg verify\` over that time: if it finds no fault, our trades are not the venue's, and \`tickberg trades\` shows their source_id.`,
    );
  }
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
