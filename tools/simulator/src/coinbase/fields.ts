import type { Market } from '../market/market';
import { hash } from '../market/random';

const FIRST_SEQUENCE = 100_000_000_000;
const MEAN_SEQUENCE_STEP = 400;

export function productId({ listing }: Market): string {
  return `${listing.base}-${listing.quote}`;
}

export function makerSideAt(market: Market, index: number): 'buy' | 'sell' {
  return market.isBuyAt(index) ? 'sell' : 'buy';
}

/** Book events take sequence numbers too, so from one trade to the next it rises by at least 2. */
export function sequenceAt(market: Market, index: number): number {
  return FIRST_SEQUENCE + index * MEAN_SEQUENCE_STEP + (hash(market.seed, index) % (MEAN_SEQUENCE_STEP - 1));
}

/** A version 4 UUID that depends only on its arguments, so that a repeated trade repeats exactly. */
export function orderId(market: Market, key: number): string {
  let hex = '';
  for (let word = 1; word <= 4; word++)
    hex += hash(market.seed + word, key)
      .toString(16)
      .padStart(8, '0');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20)}`;
}
