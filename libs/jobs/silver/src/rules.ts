import { durationMicros } from '@tickberg/runtime';
import { parseExchange, parseMarket, type Quality } from '@tickberg/schema';
import type { RuleContext } from '@tickberg/validation';

export interface Rules extends Omit<RuleContext, 'latestMicros'> {
  readonly clockSkewMicros: number;
}

export function rulesFor(exchange: string, quality: Quality): Rules {
  const { allowed_symbols: symbols, allowed_exchanges: exchanges } = quality;
  return {
    exchange,
    clockSkewMicros: durationMicros(quality.clock_skew),
    allowedSymbols:
      symbols && new Set(symbols.flatMap((symbol) => parseMarket(symbol, exchange)?.symbol ?? [])),
    allowedExchanges: exchanges && new Set(exchanges.flatMap((name) => parseExchange(name) ?? [])),
  };
}
