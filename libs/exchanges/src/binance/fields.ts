import type { TradeDraft } from '@tickberg/schema';
import { setAmounts, setTime, setTradeRange, takerSide, vendorData } from '../fields';
import { textOf, type JsonObject } from '../json';

/** Futures number their trades apart from spot, so they are another venue. Only spot says "best match". */
export function binanceVenue(isSpot: boolean): string {
  return isSpot ? 'BINANCE' : 'BINANCE_FUTURES';
}

/** Milliseconds or microseconds, by magnitude. */
export function binanceMicros(time: number): number {
  return time < 1e14 ? time * 1000 : time;
}

export function setBinanceTime(draft: TradeDraft, text: string): void {
  setTime(draft, text, () => (/^\d{1,20}(\.0+)?$/.test(text) ? binanceMicros(Number(text)) : undefined));
}

/** False for an aggregate that Binance has voided, which stands for no trade. */
export function setAggregate(draft: TradeDraft, id: string, first: string, last: string): boolean {
  setTradeRange(draft, first, last);
  draft.vendorData = vendorData({ agg_trade_id: id });
  return first !== '-1' || last !== '-1';
}

/** The fields that `trade` and `aggTrade` events and REST aggregates share. */
export function setEventFields(draft: TradeDraft, event: JsonObject): void {
  setAmounts(draft, textOf(event.p), textOf(event.q));
  setBinanceTime(draft, textOf(event.T));
  draft.side = takerSide(event.m);
}
