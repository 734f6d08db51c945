import type { Lakehouse } from '@tickberg/lakehouse';
import {
  followAlerts,
  queryAlerts,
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
  toExchange,
  toPercent,
  toSymbol,
  toTolerance,
  withExample,
  type Result,
  type Settings,
} from '@tickberg/runtime';
import {
  ALERT_STATUSES,
  ALERT_TYPES,
  GAP_STATUSES,
  REJECTION_REASONS,
  SEVERITIES,
  TickbergError,
} from '@tickberg/schema';
import { Option, type Command } from 'commander';
import {
  ALERT_TABLE_COLUMNS,
  CANDLE_TABLE_COLUMNS,
  DLQ_TABLE_COLUMNS,
  SPREAD_TABLE_COLUMNS,
  TRADE_TABLE_COLUMNS,
} from '../output/columns';
import {
  asOfOption,
  candlesFor,
  exchangeOption,
  limitOption,
  symbolOption,
  withCandleOptions,
  withRange,
  withTradeOptions,
  type QueryOptions,
  type Ranged,
} from './query-options';

interface SpreadOptions extends Omit<QueryOptions, 'symbol' | 'exchange'> {
  readonly symbol: readonly string[];
  readonly exchange?: readonly string[];
  readonly tolerance?: number;
  readonly threshold?: bigint;
}

type Query<Options> = (lakehouse: Lakehouse, options: Ranged<Options>, settings: Settings) => Promise<Result>;

export function addQueryCommands(program: Command): void {
  const candles = withCandleOptions(
    program.command('candles').description('candles of one market, oldest first'),
  );
  withExample(candles, 'candles --symbol BTC/USDT --timeframe 1h --from 2024-01-01 --to 2024-01-02');
  answer(candles, candlesFor, CANDLE_TABLE_COLUMNS);

  const trades = withTradeOptions(program.command('trades').description('trades, oldest first'));
  withExample(trades, 'trades --symbol BTCUSDT --from 2024-01-01T12:00 --limit 20');
  answer(trades, queryTrades, TRADE_TABLE_COLUMNS);

  const twap = withRange(program.command('twap').description('the time-weighted price of one market'))
    .addOption(symbolOption().makeOptionMandatory())
    .addOption(exchangeOption());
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
    .addOption(limitOption());
  withExample(spread, 'spread --symbol BTCUSDT,BTCUSD --exchange binance,kraken --threshold 0.1');
  answer<SpreadOptions>(
    spread,
    (lakehouse, options) => querySpread(lakehouse, { ...options, toleranceMicros: options.tolerance }),
    SPREAD_TABLE_COLUMNS,
  );

  const symbols = program
    .command('symbols')
    .description('the markets that are held')
    .addOption(symbolOption())
    .addOption(exchangeOption());
  answer(withExample(symbols, 'symbols --exchange kraken'), querySymbols);

  const alerts = withRange(
    program.command('alerts').description('whales, volume spikes and spreads, oldest first'),
  )
    .addOption(new Option('--type <type>', 'only alerts of this kind').choices(ALERT_TYPES))
    .addOption(
      new Option('--severity <severity>', 'only alerts of this severity or worse').choices(SEVERITIES),
    )
    .addOption(new Option('--status <status>', 'only alerts of this status').choices(ALERT_STATUSES))
    .addOption(symbolOption())
    .addOption(exchangeOption())
    .addOption(limitOption())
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
    .addOption(exchangeOption());
  answer(withExample(quality, 'quality --exchange kraken'), queryQuality);

  const gaps = withRange(program.command('gaps').description('trade ids that are or were missing'))
    .addOption(symbolOption())
    .addOption(exchangeOption())
    .addOption(new Option('--status <status>', 'only gaps of this status').choices(GAP_STATUSES));
  answer(withExample(gaps, 'gaps --status open'), (lakehouse, options, { repair }) =>
    queryGaps(lakehouse, { ...options, maxRepairMicros: durationMicros(repair.max_gap) }),
  );

  const dlq = withRange(program.command('dlq').description('rejected records, and why'))
    .addOption(exchangeOption())
    .addOption(new Option('--reason <reason>', 'only records rejected for this').choices(REJECTION_REASONS))
    .addOption(limitOption());
  answer(withExample(dlq, 'dlq --reason price_is_null'), queryDlq, DLQ_TABLE_COLUMNS);

  answer(
    withExample(program.command('status').description("each table's size, lag and running totals"), 'status'),
    (lakehouse, _, settings) => queryStatus(lakehouse, settings),
  );

  const sql = program
    .command('sql')
    .description('run SQL over the tables')
    .addOption(engineOption('what runs it (default: embedded, which is DuckDB)'))
    .addOption(asOfOption())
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
