import { durationMicros } from '@tickberg/runtime';
import { parseExchange, parseMarket, RULE_SEVERITIES, type Quality } from '@tickberg/schema';
import { BoundRule, type RuleContext } from '@tickberg/validation';

export interface Rules extends Omit<RuleContext, 'latestMicros'> {
  readonly clockSkewMicros: number;
  readonly lateAfterMicros: number;
  readonly quoteTolerance: number;
  /** Those that reject come first. */
  readonly bounds: readonly BoundRule[];
}

export function rulesFor(exchange: string, quality: Quality): Rules {
  const { allowed_symbols: symbols, allowed_exchanges: exchanges } = quality;
  return {
    exchange,
    clockSkewMicros: durationMicros(quality.clock_skew),
    lateAfterMicros: quality.late_after === undefined ? Infinity : durationMicros(quality.late_after),
    quoteTolerance: (quality.quote_tolerance_pct ?? Infinity) / 100,
    bounds: RULE_SEVERITIES.flatMap(
      (each) => quality.bounds?.filter(({ severity }) => severity === each) ?? [],
    ).map((bound) => new BoundRule(bound, exchange)),
    allowedSymbols:
      symbols && new Set(symbols.flatMap((symbol) => parseMarket(symbol, exchange)?.symbol ?? [])),
    allowedExchanges: exchanges && new Set(exchanges.flatMap((name) => parseExchange(name) ?? [])),
  };
}
