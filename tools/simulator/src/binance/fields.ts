import { decimalText, MAX_DECIMALS } from '../market/decimal';
import type { Market } from '../market/market';

export type TimeUnit = 'MILLISECOND' | 'MICROSECOND';

export function timeUnitOf(asked: unknown): TimeUnit {
  return asked === 'MICROSECOND' || asked === 'microsecond' ? 'MICROSECOND' : 'MILLISECOND';
}

export function timeIn(unit: TimeUnit, micros: number): number {
  return unit === 'MICROSECOND' ? micros : Math.floor(micros / 1000);
}

/** `notional` is ticks times lots. */
export function quoteText({ precision }: Market, notional: bigint): string {
  return decimalText(notional, precision.priceDecimals + precision.quantityDecimals, MAX_DECIMALS);
}

export function quoteAt(market: Market, index: number): string {
  const { priceTicks, quantityLots } = market.tape;
  return quoteText(market, BigInt(priceTicks[index]) * BigInt(quantityLots[index]));
}
