import { setTradeNumber } from '../fields';
import { hasKeys, keywordOf, objectOf, textOf, type JsonObject } from '../json';
import type { FrameDialect } from '../layouts/frames';
import { readTradeFrame } from './fast-frame';
import { binanceVenue, setAggregate, setEventFields } from './fields';

export const binanceFrames: FrameDialect = {
  exchange: 'BINANCE',
  tradeMark: /"e"\s*:\s*"(?:trade|aggTrade)"/gi,
  otherMark: /"stream"\s*:\s*"[^"@]{1,40}@|"e"\s*:\s*"depthUpdate"/g,

  venueOf(text) {
    const hasFuturesField = /"e"\s*:\s*"aggTrade"|"X"\s*:\s*"[A-Z_]+"|"pu"\s*:/.test(text);
    return binanceVenue(!hasFuturesField || /"M"\s*:\s*(true|false)/.test(text));
  },

  read(frame, { draft, markets }, emit) {
    const event = eventIn(frame);
    const kind = keywordOf(event.e);
    if (kind !== 'trade' && kind !== 'aggtrade') return false;
    markets.setFromText(draft.reset(), textOf(event.s));
    setEventFields(draft, event);
    if (kind === 'trade') setTradeNumber(draft, textOf(event.t));
    else if (!setAggregate(draft, textOf(event.a), textOf(event.f), textOf(event.l))) return false;
    emit();
    return true;
  },

  resemblesTrade(frame) {
    const event = eventIn(frame);
    // An aggregate that has been voided, and a trade that is numbered apart.
    if (['aggtrade', 'blocktrade'].includes(keywordOf(event.e))) return false;
    const isOnTradeStream = /@(trade|aggtrade)$/.test(keywordOf(objectOf(frame).stream));
    return isOnTradeStream || hasKeys(event, ['p', 'q', 'T', 'm', 'M']);
  },

  readFast: readTradeFrame,
};

function eventIn(frame: unknown): JsonObject {
  return objectOf(objectOf(frame).data ?? frame);
}
