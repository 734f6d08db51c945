import type { RestRequest } from '../venue/reply';
import type { VenueState } from '../venue/state';
import { quoteAt, timeIn } from './fields';
import { pageOf, rejection, timeMicros, whole, type Page } from './parameters';

export function recentTrades(request: RestRequest, state: VenueState): object[] {
  const page = pageOf(request, state);
  return page.market.newest(page.limit, 0, page.end).map((index) => tradeRow(page, index));
}

export function historicalTrades(request: RestRequest, state: VenueState): object[] {
  const fromId = whole(request.query, 'fromId');
  if (fromId === undefined) return recentTrades(request, state);
  const page = pageOf(request, state);
  const { market, limit, end } = page;
  return market.oldest(limit, fromId - market.firstId, end).map((index) => tradeRow(page, index));
}

function tradeRow({ market, unit }: Page, index: number): object {
  return {
    id: market.idAt(index),
    price: market.priceAt(index),
    qty: market.quantityAt(index),
    quoteQty: quoteAt(market, index),
    time: timeIn(unit, market.tape.timesMicros[index]),
    isBuyerMaker: !market.isBuyAt(index),
    isBestMatch: true,
  };
}

export function aggTrades(request: RestRequest, state: VenueState): object[] {
  const page = pageOf(request, state);
  const { tape } = page.market;
  const fromId = whole(request.query, 'fromId');
  const startMicros = timeMicros(request.query, 'startTime');
  const endMicros = timeMicros(request.query, 'endTime');
  if (fromId !== undefined) {
    if ((startMicros ?? endMicros) !== undefined)
      throw rejection(-1128, 'Combination of optional parameters invalid.');
    return aggregatesFrom(page, tape.indexAtAggregate(fromId - firstAggregateId(page)), page.end);
  }
  const end = Math.min(page.end, tape.indexAtTime((endMicros ?? Infinity) + 1));
  const start = startMicros === undefined ? startOfNewest(page, end) : tape.indexAtTime(startMicros);
  return aggregatesFrom(page, start, end);
}

/** Well below the trade ids, as on Binance, so that a client that confuses the two is found out. */
function firstAggregateId({ market }: Page): number {
  return Math.floor(market.firstId / 2);
}

/** Where the last page of aggregates before `end` starts. */
function startOfNewest({ market, limit }: Page, end: number): number {
  let start = end;
  for (let count = 0; count < limit; count++) {
    const last = market.newest(1, 0, start).at(0);
    if (last === undefined) break;
    start = market.tape.indexAtAggregate(market.tape.aggregates[last]);
  }
  return start;
}

function aggregatesFrom(page: Page, start: number, end: number): object[] {
  const { market, limit } = page;
  const rows = [];
  for (let at = start; at < end && rows.length < limit;) {
    const next = market.tape.indexAtAggregate(market.tape.aggregates[at] + 1);
    const fills = market.oldest(Infinity, at, next);
    if (fills.length > 0) rows.push(aggregateRow(page, fills));
    at = next;
  }
  return rows;
}

function aggregateRow(page: Page, fills: readonly number[]): object {
  const { market, unit } = page;
  const [first] = fills;
  return {
    a: firstAggregateId(page) + market.tape.aggregates[first],
    p: market.priceAt(first),
    q: market.quantityText(fills.reduce((lots, index) => lots + BigInt(market.tape.quantityLots[index]), 0n)),
    f: market.idAt(first),
    l: market.idAt(fills[fills.length - 1]),
    T: timeIn(unit, market.tape.timesMicros[first]),
    m: !market.isBuyAt(first),
    M: true,
  };
}
