import { setAmounts, setTradeNumber, takerSide } from '../fields';
import type { Format } from '../format';
import { objectOf, textOf } from '../json';
import { jsonRowsFormat } from '../layouts/json-rows';
import { binanceVenue, setAggregate, setBinanceTime, setEventFields } from './fields';

/** Replies of `trades`, `historicalTrades` and `aggTrades`. */
export const binanceRest: Format = jsonRowsFormat({
  name: 'binance-rest',
  opening: /^\s*\[\s*[{\]]/,
  depth: 1,

  venueOf(value) {
    const row = objectOf(value);
    if ('isBuyerMaker' in row && 'qty' in row) return binanceVenue('isBestMatch' in row);
    return 'f' in row && 'l' in row && 'T' in row ? binanceVenue('M' in row) : undefined;
  },

  read(value, { draft }) {
    const row = objectOf(value);
    if ('a' in row || 'T' in row) {
      setEventFields(draft, row);
      return setAggregate(draft, textOf(row.a), textOf(row.f), textOf(row.l));
    }
    setAmounts(draft, textOf(row.price), textOf(row.qty));
    draft.statedQuoteVolume = parseFloat(textOf(row.quoteQty));
    setBinanceTime(draft, textOf(row.time));
    setTradeNumber(draft, textOf(row.id));
    draft.side = takerSide(row.isBuyerMaker);
    return true;
  },
});
