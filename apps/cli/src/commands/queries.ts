import type { Lakehouse } from '@tickberg/lakehouse';
import {
  followAlerts,
  queryAlerts,
  queryCandles,
  queryDlq,
  queryGaps,
  queryOnTrino,
  queryQuality,
  querySql,
  queryStatus,
  queryTrades,
} from '@tickberg/query';
import {
  connect,
  durationMicros,
  engineOption,
  jobLog,
  printResult,
  settingsFor,
  shutdownSignal,
  toCount,
  toDuration,
  toExchange,
  toSymbol,
  toTime,
  withExample,
  type CommonOptions,
  type Engine,
  type Result,
  type Settings,
} from '@tickberg/runtime';
import {
  ALERT_STATUSES,
  ALERT_TYPES,
  GAP_STATUSES,
  MICROS_PER_MINUTE,
  REJECTION_REASONS,
  SEVERITIES,
  TickbergError,
  type Severity,
} from '@tickberg/schema';
import { Option, type Command } from 'commander';
import {
  ALERT_TABLE_COLUMNS,
  CANDLE_TABLE_COLUMNS,
  DLQ_TABLE_COLUMNS,
  TRADE_TABLE_COLUMNS,
} from '../output/columns';

/** Each command has some of these. */
interface QueryOptions extends CommonOptions {
  readonly symbol: string;
  readonly exchange?: string;
  readonly from?: number;
  readonly to?: number;
  readonly limit?: number;
  readonly timeframe: number;
  readonly fill?: boolean;
  readonly status?: string;
  readonly reason?: string;
  readonly type?: string;
  readonly severity?: Severity;
  readonly follow?: boolean;
  readonly engine?: Engine;
  readonly asOf?: string;
}

type Query = (
  lakehouse: Lakehouse,
  options: QueryOptions & { fromMicros?: number; toMicros?: number },
  settings: Settings,
) => Promise<Result>;

const symbol = (): Option =>
  new Option('--symbol <symbol>', "the market, in any venue's spelling").argParser(toSymbol);
const exchange = (): Option => new Option('--exchange <venue>', 'the venue').argParser(toExchange);
const limit = (): Option => new Option('--limit <rows>', 'stop after this many rows').argParser(toCount);
const asOf = (): Option => new Option('--as-of <when>', 'as it was at this snapshot id, tag or UTC time');

export function addQueryCommands(program: Command): void {
  const candles = withRange(program.command('candles').description('candles of one market, oldest first'))
    .addOption(symbol().makeOptionMandatory())
    .addOption(exchange())
    .addOption(
      new Option('--timeframe <width>', 'any whole number of minutes: 1m, 30m, 4h, 1d, 1w')
        .argParser(toDuration)
        .default(MICROS_PER_MINUTE, '1m'),
    )
    .option('--fill', 'give a window without trades the last close and no volume')
    .addOption(asOf())
    .addOption(limit());
  withExample(candles, 'candles --symbol BTC/USDT --timeframe 1h --from 2024-01-01 --to 2024-01-02');
  answer(
    candles,
    (lakehouse, options) => queryCandles(lakehouse, { ...options, widthMicros: options.timeframe }),
    CANDLE_TABLE_COLUMNS,
  );

  const trades = withRange(program.command('trades').description('trades, oldest first'))
    .addOption(symbol())
    .addOption(exchange())
    .addOption(asOf())
    .addOption(limit());
  withExample(trades, 'trades --symbol BTCUSDT --from 2024-01-01T12:00 --limit 20');
  answer(trades, queryTrades, TRADE_TABLE_COLUMNS);

  const alerts = withRange(
    program.command('alerts').description('whales, volume spikes and spreads, oldest first'),
  )
    .addOption(new Option('--type <type>', 'only alerts of this kind').choices(ALERT_TYPES))
    .addOption(
      new Option('--severity <severity>', 'only alerts of this severity or worse').choices(SEVERITIES),
    )
    .addOption(new Option('--status <status>', 'only alerts of this status').choices(ALERT_STATUSES))
    .addOption(symbol())
    .addOption(exchange())
    .addOption(limit())
    .option('--follow', 'then print each new, changed or retracted alert, until Ctrl-C');
  withExample(alerts, 'alerts --type whale --severity high --from 2024-01-01', 'alerts --follow');
  answer(
    alerts,
    async (lakehouse, options, settings) =>
      options.follow === true
        ? followAlerts(lakehouse, options, shutdownSignal(await jobLog(settings, 'signals')))
        : queryAlerts(lakehouse, options),
    ALERT_TABLE_COLUMNS,
  );

  const quality = program
    .command('quality')
    .description('how many records passed the rules, by venue and rule')
    .addOption(exchange());
  answer(withExample(quality, 'quality --exchange kraken'), queryQuality);

  const gaps = program
    .command('gaps')
    .description('trade ids that are or were missing')
    .addOption(symbol())
    .addOption(exchange())
    .addOption(new Option('--status <status>', 'only gaps of this status').choices(GAP_STATUSES));
  answer(withExample(gaps, 'gaps --status open'), (lakehouse, options, { repair }) =>
    queryGaps(lakehouse, { ...options, maxRepairMicros: durationMicros(repair.max_gap) }),
  );

  const dlq = program
    .command('dlq')
    .description('rejected records, and why')
    .addOption(exchange())
    .addOption(new Option('--reason <reason>', 'only records rejected for this').choices(REJECTION_REASONS))
    .addOption(limit());
  answer(withExample(dlq, 'dlq --reason price_is_null'), queryDlq, DLQ_TABLE_COLUMNS);

  answer(
    withExample(program.command('status').description("each table's size, lag and running totals"), 'status'),
    queryStatus,
  );

  const sql = program
    .command('sql')
    .description('run SQL over the tables')
    .addOption(engineOption('what runs it (default: embedded, which is DuckDB)'))
    .addOption(asOf())
    .argument('<query>');
  withExample(sql, 'sql "SELECT symbol, count(*) FROM gold_crypto_trades GROUP BY 1"');
  answer(sql, (lakehouse, options, settings) => {
    if (options.engine !== 'trino') return querySql(lakehouse, sql.args[0], options.asOf);
    if (options.asOf === undefined) return queryOnTrino(settings, sql.args[0]);
    throw new TickbergError(
      'usage',
      '--as-of does not work with --engine trino. Write FOR VERSION AS OF or FOR TIMESTAMP AS OF after each table in the query, or leave out --engine.',
    );
  });
}

function withRange(command: Command): Command {
  return command
    .option('--from <time>', 'from this UTC time', toTime)
    .option('--to <time>', 'up to, but not including, this UTC time', toTime);
}

function answer(command: Command, query: Query, tableColumns?: readonly string[]): void {
  command.action(async () => {
    const options = command.optsWithGlobals<QueryOptions>();
    const { from: fromMicros, to: toMicros } = options;
    if ((fromMicros ?? -Infinity) > (toMicros ?? Infinity))
      throw new TickbergError('usage', '--from is later than --to.');
    const { settings } = await settingsFor(options);
    const lakehouse = await connect(settings);
    await printResult(
      await query(lakehouse, { ...options, fromMicros, toMicros }, settings),
      options.format,
      tableColumns,
    );
  });
}
