import type { Market } from '../market/market';
import { hashFraction } from '../market/random';

const MARKET_ORDER_SHARE = 0.3;
const OWN_NAMES = new Map([
  ['BTC', 'XBT'],
  ['DOGE', 'XDG'],
]);
const OLD_COINS = new Set(['XBT', 'XDG', 'ETH', 'ETC', 'LTC', 'MLN', 'REP', 'XLM', 'XMR', 'XRP', 'ZEC']);
const OLD_CURRENCIES = new Set(['USD', 'EUR', 'GBP', 'CAD', 'JPY']);

/** A pair's four spellings, and its assets' codes. */
export interface PairNames {
  key: string;
  altname: string;
  wsname: string;
  v2: string;
  base: string;
  quote: string;
}

export function v2Name({ listing }: Market): string {
  return `${listing.base}/${listing.quote}`;
}

export function namesOf(market: Market): PairNames {
  const own = [market.listing.base, market.listing.quote].map((asset) => OWN_NAMES.get(asset) ?? asset);
  const [base, quote] = own.map(assetCode);
  const altname = own.join('');
  // Dogecoin's code is old, but its pairs with currencies came after Kraken gave up the long keys.
  const hasOldKey = base !== own[0] && quote !== own[1] && !(own[0] === 'XDG' && OLD_CURRENCIES.has(own[1]));
  return {
    key: hasOldKey ? base + quote : altname,
    altname,
    wsname: own.join('/'),
    v2: v2Name(market),
    base,
    quote,
  };
}

function assetCode(name: string): string {
  if (OLD_COINS.has(name)) return `X${name}`;
  return OLD_CURRENCIES.has(name) ? `Z${name}` : name;
}

/** Drawn from the time, which the fills of one order share. */
export function orderTypeAt(market: Market, index: number): 'market' | 'limit' {
  return hashFraction(market.seed, market.tape.timesMicros[index]) < MARKET_ORDER_SHARE ? 'market' : 'limit';
}
