import {
  parseIsoTime,
  parseTradeRecord,
  Identity,
  identityOf,
  Side,
  SILVER_TRADE_FORMAT,
  spellMarket,
  withPlainLetters,
  type PrintedTrade,
  type TradeDraft,
} from '@tickberg/schema';
import { setAmounts, setTime, setTradeNumber, sideOf } from './fields';
import { unreadable, type Format, type RecordSink } from './format';
import { arrayOf, textOf } from './json';

/** One trade as gold put it in the DLQ. It comes only from a replay, never in a file. */
export const silverTrade: Format = {
  name: SILVER_TRADE_FORMAT,
  recognise: () => undefined,
  cut: (_bytes, context) => ({ end: 0, context }),
  decode(bytes, context, sink) {
    sink.begin(0, bytes.length, undefined, context);
    const trade = parseTradeRecord(bytes);
    if (trade === undefined) return unreadable(sink, 'it is not a JSON object');
    const draft = sink.draft.reset();
    draft.receivedMicros = NaN;
    setAmounts(draft, textOf(trade.price), textOf(trade.quantity));
    setTime(draft, textOf(trade.timestamp), parseIsoTime);
    setStoredColumns(sink, trade);
    sink.trade();
  },
};

/** Fills the draft with all of a stored trade but its amounts and times. */
export function setStoredColumns(sink: RecordSink, trade: PrintedTrade): void {
  const { draft } = sink;
  draft.exchange = textOf(trade.exchange);
  setMarket(sink, trade);
  setIdentity(draft, trade);
  draft.side = trade.side === 'UNKNOWN' ? Side.unknown : sideOf(textOf(trade.side));
  draft.assetClass = textOf(trade.asset_class);
  draft.statedConditions = arrayOf(trade.trade_conditions).map(textOf);
  if (typeof trade.vendor_data === 'string') draft.vendorData = trade.vendor_data;
}

function setMarket({ draft, markets }: RecordSink, trade: PrintedTrade): void {
  const [symbol, base, quote] = [trade.symbol, trade.base_asset, trade.currency]
    .map(textOf)
    .map(withPlainLetters);
  markets.setFromText(draft, spellMarket({ symbol, base, quote }));
  // A symbol with no known quote has lost the separator that showed where its base ends.
  if (draft.market !== undefined && draft.market.base !== base) draft.market = { symbol, base, quote };
}

/** An unnumbered trade keeps the identity that it had among its source's other trades. */
function setIdentity(draft: TradeDraft, trade: PrintedTrade): void {
  const { fill_count: fillCount, source_ordinal: ordinal } = trade;
  if (typeof fillCount === 'number' && fillCount >= 1 && fillCount === (fillCount | 0))
    draft.fillCount = fillCount;
  else draft.malformed = 'its fill_count is not a count';
  if (typeof ordinal !== 'number') return setTradeNumber(draft, textOf(trade.source_sequence));
  if (ordinal < 0 || ordinal !== (ordinal | 0)) draft.malformed = 'its source_ordinal is not a count';
  const id = textOf(trade.trade_id).slice(`${draft.exchange}-`.length);
  if (identityOf(textOf(trade.message_id)) === Identity.text) {
    draft.textId = id;
    draft.statedPlace = { ordinal };
    return;
  }
  const digest = /^\d+-([\da-f]{15})$/.exec(id)?.[1];
  draft.needsId = digest === undefined;
  draft.statedPlace = { ordinal, digest };
}
