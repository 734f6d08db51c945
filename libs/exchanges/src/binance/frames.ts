import { setTradeNumber } from '../fields';
import { objectOf, textOf } from '../json';
import type { FrameDialect } from '../layouts/frames';
import { readTradeFrame } from './fast-frame';
import { binanceVenue, setAggregate, setEventFields } from './fields';

const TRADE_KEYS = ['p', 'q', 'T', 'm'];

export const binanceFrames: FrameDialect = {
  exchange: 'BINANCE',
  tradeMark: /"e"\s*:\s*"(?:trade|aggTrade)"/g,
  otherMark: /"stream"\s*:\s*"[^"@]{1,40}@|"e"\s*:\s*"depthUpdate"/g,

  venueOf(text) {
    const hasFuturesField = /"e"\s*:\s*"aggTrade"|"X"\s*:\s*"[A-Z_]+"|"pu"\s*:/.test(text);
    return binanceVenue(!hasFuturesField || /"M"\s*:\s*(true|false)/.test(text));
  },

  read(frame, { draft, markets }, emit) {
    const event = objectOf(objectOf(frame).data ?? frame);
    if (event.e !== 'trade' && event.e !== 'aggTrade') {
      // It must not pass for another channel's message.
      const { stream } = objectOf(frame);
      const isOnTradeStream = typeof stream === 'string' && /@(trade|aggTrade)$/.test(stream);
      if (!isOnTradeStream && (Boolean(event.e) || !TRADE_KEYS.every((key) => key in event))) return false;
      draft.reset().malformed = isOnTradeStream
        ? 'it is on a stream of trades, but is no trade event'
        : 'it has the fields of a trade, but names no event';
      emit();
      return true;
    }
    markets.setFromText(draft.reset(), textOf(event.s));
    setEventFields(draft, event);
    if (event.e === 'trade') setTradeNumber(draft, textOf(event.t));
    else if (!setAggregate(draft, textOf(event.a), textOf(event.f), textOf(event.l))) return false;
    emit();
    return true;
  },

  readFast: readTradeFrame,
};
