import type { Lakehouse } from '@tickberg/lakehouse';
import { queryCandles, type TypedResult } from '@tickberg/query';
import {
  toCount,
  toDuration,
  toExchange,
  toSymbol,
  toTime,
  type CommonOptions,
  type Engine,
} from '@tickberg/runtime';
import { MICROS_PER_MINUTE, type Severity } from '@tickberg/schema';
import { Option, type Command } from 'commander';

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

/** With `--from` and `--to` as the queries take them. */
export type Ranged<Options> = Options & { readonly fromMicros?: number; readonly toMicros?: number };

export const symbolOption = (): Option =>
  new Option('--symbol <symbol>', "the market, in any venue's spelling").argParser(toSymbol);
export const exchangeOption = (): Option =>
  new Option('--exchange <venue>', 'the venue').argParser(toExchange);
export const limitOption = (): Option =>
  new Option('--limit <rows>', 'stop after this many rows').argParser(toCount);
export const asOfOption = (): Option =>
  new Option('--as-of <when>', 'as it was at this snapshot id, tag or UTC time');

export function withCandleOptions(command: Command): Command {
  return withRange(command)
    .addOption(symbolOption().makeOptionMandatory())
    .addOption(exchangeOption())
    .addOption(
      new Option('--timeframe <width>', 'any whole number of minutes: 1m, 30m, 4h, 1d, 1w')
        .argParser(toDuration)
        .default(MICROS_PER_MINUTE, '1m'),
    )
    .option('--fill', 'give a window without trades the last close and no volume')
    .addOption(asOfOption())
    .addOption(limitOption());
}

export function withTradeOptions(command: Command): Command {
  return withRange(command)
    .addOption(symbolOption())
    .addOption(exchangeOption())
    .addOption(asOfOption())
    .addOption(limitOption());
}

export function withRange(command: Command): Command {
  return command
    .option('--from <time>', 'from this UTC time', toTime)
    .option('--to <time>', 'up to, but not including, this UTC time', toTime);
}

export function candlesFor(lakehouse: Lakehouse, options: Ranged<QueryOptions>): Promise<TypedResult> {
  return queryCandles(lakehouse, { ...options, widthMicros: options.timeframe });
}
