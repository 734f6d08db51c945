import type { Market } from '../market/market';
import { jsonReply, Rejection, wholeParameter, type Reply } from '../venue/reply';
import type { VenueState } from '../venue/state';
import { namesOf } from './fields';

/** As seconds this is thousands of years away, so a longer number is nanoseconds. */
const MAX_SECONDS_DIGITS = 11;

/** Kraken reports errors in the body of a successful reply. */
export function errorReply(error: string): Reply {
  return jsonReply(200, { error: [error] });
}

export function invalidArguments(): Rejection {
  return new Rejection(errorReply('EGeneral:Invalid arguments'));
}

export function marketNamed(state: VenueState, pair: string | null): Market {
  if (pair === null) throw invalidArguments();
  const market = state.markets.find((each) => {
    const { key, altname, wsname, v2 } = namesOf(each);
    return [key, altname, wsname, v2, each.symbol].includes(pair.toUpperCase());
  });
  if (market === undefined) throw new Rejection(errorReply('EQuery:Invalid asset pair'));
  return market;
}

export function asksForNewNames(query: URLSearchParams): boolean {
  return query.get('assetVersion') === '1';
}

/** The key of a market's part of a result, whichever spelling the request used. */
export function resultKey(market: Market, query: URLSearchParams): string {
  const names = namesOf(market);
  return asksForNewNames(query) ? names.v2 : names.key;
}

export function whole(query: URLSearchParams, name: string): number | undefined {
  return wholeParameter(query, name, invalidArguments);
}

export function sinceNanos(query: URLSearchParams): bigint | undefined {
  const text = query.get('since');
  if (text === null) return undefined;
  const match = /^(\d{1,19})(?:\.(\d{1,9}))?$/.exec(text);
  if (match === null) throw invalidArguments();
  const [, digits, fraction = ''] = match;
  return BigInt(digits.length > MAX_SECONDS_DIGITS ? digits : digits + fraction.padEnd(9, '0'));
}
