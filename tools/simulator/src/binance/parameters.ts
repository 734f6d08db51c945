import type { Market } from '../market/market';
import { jsonReply, Rejection, wholeParameter, type RestRequest } from '../venue/reply';
import type { VenueState } from '../venue/state';
import { timeUnitOf, type TimeUnit } from './fields';

const DEFAULT_ROWS = 500;
const MAX_ROWS = 1000;
/** As milliseconds this is thousands of years away, and as microseconds it is 1973. */
const LEAST_MICROS = 1e14;

export function rejection(code: number, msg: string): Rejection {
  return new Rejection(jsonReply(400, { code, msg }));
}

export function required(query: URLSearchParams, name: string): string {
  const text = query.get(name);
  if (text) return text;
  throw rejection(-1102, `Mandatory parameter '${name}' was not sent, was empty/null, or malformed.`);
}

export function marketNamed(state: VenueState, symbol: string): Market {
  const market = state.markets.find((each) => each.symbol === symbol);
  if (market === undefined) throw rejection(-1121, 'Invalid symbol.');
  return market;
}

export function whole(query: URLSearchParams, name: string): number | undefined {
  return wholeParameter(query, name, () => illegal(name));
}

export function illegal(name: string): Rejection {
  return rejection(-1100, `Illegal characters found in parameter '${name}'.`);
}

export function timeMicros(query: URLSearchParams, name: string): number | undefined {
  const time = whole(query, name);
  return time === undefined || time >= LEAST_MICROS ? time : time * 1000;
}

export function unitOf({ headers }: RestRequest): TimeUnit {
  return timeUnitOf(headers['x-mbx-time-unit']);
}

/** What every request for a market's rows has. `end` is the index after the last visible trade. */
export interface Page {
  market: Market;
  limit: number;
  unit: TimeUnit;
  end: number;
}

export function pageOf(request: RestRequest, state: VenueState): Page {
  const market = marketNamed(state, required(request.query, 'symbol'));
  const limit = whole(request.query, 'limit') ?? DEFAULT_ROWS;
  if (limit === 0) throw illegal('limit');
  return { market, limit: Math.min(limit, MAX_ROWS), unit: unitOf(request), end: state.restEnd(market) };
}
