import type { Lakehouse } from '@tickberg/lakehouse';
import {
  followAlerts,
  queryAlerts,
  queryCandles,
  queryDlq,
  queryGaps,
  queryOnTrino,
  queryQuality,
  querySpread,
  querySql,
  queryStatus,
  querySymbols,
  queryTrades,
  queryTwap,
} from '@tickberg/query';
import {
  connect,
  durationMicros,
  engineOption,
  jobLog,
  oneOrTwo,
  printResult,
  rangeOf,
  settingsFor,
  shutdownSignal,
  toCount,
  toDuration,
  toExchange,
  toPercent,
  toSymbol,
  toTime,
  toTolerance,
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
  SPREAD_TABLE_COLUMNS,
  TRADE_TABLE_COLUMNS,
} from '../output/columns';

/** Each command has some of these. */
export interface QueryOptions extends CommonOptions {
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

interface SpreadOptions extends Omit<QueryOptions, 'symbol' | 'exchange'> {
  readonly symbol: readonly string[];
  readonly exchange?: readonly string[];
  readonly tolerance?: number;
  readonly threshold?: bigint;
}

type Query<Options> = (
  lakehouse: Lakehouse,
  options: Options & { fromMicros?: number; toMicros?: number },
  settings: Settings,
) => Promise<Result>;

const symbol = (): Option =>
  new Option('--symbol <symbol>', "the market, in any venue's spelling").argParser(toSymbol);
const exchange = (): Option => new Option('--exchange <venue>', 'the venue').argParser(toExchange);
const limit = (): Option => new Option('--limit <rows>', 'stop after this many rows').argParser(toCount);
const asOf = (): Option => new Option('--as-of <when>', 'as it was at this snapshot id, tag or UTC time');

export function addQueryCommands(program: Command): void {
  const candles = withCandleOptions(
    program.command('candles').description('candles of one market, oldest first'),
  );
  withExample(candles, 'candles --symbol BTC/USDT --timeframe 1h --from 2024-01-01 --to 2024-01-02');
  answer(
    candles,
    (lakehouse, options) => queryCandles(lakehouse, { ...options, widthMicros: options.timeframe }),
    CANDLE_TABLE_COLUMNS,
  );

  const trades = withTradeOptions(program.command('trades').description('trades, oldest first'));
  withExample(trades, 'trades --symbol BTCUSDT --from 2024-01-01T12:00 --limit 20');
  answer(trades, queryTrades, TRADE_TABLE_COLUMNS);

  const twap = withRange(program.command('twap').description('the time-weighted price of one market'))
    .addOption(symbol().makeOptionMandatory())
    .addOption(exchange());
  answer(withExample(twap, 'twap --symbol BTCUSDT --from 2024-01-01 --to 2024-01-02'), queryTwap);

  const spread = withRange(
    program.command('spread').description("each trade of two markets beside the other's latest"),
  )
    .requiredOption(
      '--symbol <symbols>',
      'one for both sides, or two such as BTCUSDT,BTCUSD',
      oneOrTwo(toSymbol),
    )
    .option(
      '--exchange <venues>',
      "side a's venue and side b's, such as binance,kraken",
      oneOrTwo(toExchange),
    )
    .option('--tolerance <duration>', "how old the other side's trade may be (default: 1s)", toTolerance)
    .option('--threshold <percent>', 'only differences of at least this size', toPercent)
    .addOption(limit());
  withExample(spread, 'spread --symbol BTCUSDT,BTCUSD --exchange binance,kraken --threshold 0.1');
  answer<SpreadOptions>(
    spread,
    (lakehouse, options) => querySpread(lakehouse, { ...options, toleranceMicros: options.tolerance }),
    SPREAD_TABLE_COLUMNS,
  );

  const symbols = program
    .command('symbols')
    .description('the markets that are held')
    .addOption(symbol())
    .addOption(exchange());
  answer(withExample(symbols, 'symbols --exchange kraken'), querySymbols);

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

  const gaps = withRange(program.command('gaps').description('trade ids that are or were missing'))
    .addOption(symbol())
    .addOption(exchange())
    .addOption(new Option('--status <status>', 'only gaps of this status').choices(GAP_STATUSES));
  answer(withExample(gaps, 'gaps --status open'), (lakehouse, options, { repair }) =>
    queryGaps(lakehouse, { ...options, maxRepairMicros: durationMicros(repair.max_gap) }),
  );

  const dlq = withRange(program.command('dlq').description('rejected records, and why'))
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

export function withCandleOptions(command: Command): Command {
  return withRange(command)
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
}

export function withTradeOptions(command: Command): Command {
  return withRange(command).addOption(symbol()).addOption(exchange()).addOption(asOf()).addOption(limit());
}

function withRange(command: Command): Command {
  return command
    .option('--from <time>', 'from this UTC time', toTime)
    .option('--to <time>', 'up to, but not including, this UTC time', toTime);
}

function answer<Options extends Pick<QueryOptions, 'format' | 'from' | 'to'> = QueryOptions>(
  command: Command,
  query: Query<NoInfer<Options>>,
  tableColumns?: readonly string[],
): void {
  command.action(async () => {
    const options = command.optsWithGlobals<Options>();
    const range = rangeOf(options);
    const { settings } = await settingsFor(options);
    const lakehouse = await connect(settings);
    await printResult(
      await query(lakehouse, { ...options, ...range }, settings),
      options.format,
      tableColumns,
    );
  });
}
