import { parseIsoTime, type TradeDraft } from '@tickberg/schema';
import { opposite, setAmounts, setTime, setTradeNumber, sideOf, vendorData } from '../fields';
import { textOf, type JsonObject } from '../json';

/** A match from the socket or a row from REST. Coinbase gives the maker's side. */
export function setFromMatch(draft: TradeDraft, match: JsonObject): void {
  setAmounts(draft, textOf(match.price), textOf(match.size));
  setTime(draft, textOf(match.time), parseIsoTime);
  setTradeNumber(draft, textOf(match.trade_id));
  draft.side = opposite(sideOf(textOf(match.side)));
  draft.vendorData = vendorData({
    sequence: textOf(match.sequence),
    maker_order_id: textOf(match.maker_order_id),
    taker_order_id: textOf(match.taker_order_id),
  });
}
