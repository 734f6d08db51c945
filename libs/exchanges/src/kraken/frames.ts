import { parseIsoTime } from '@tickberg/schema';
import { conditionOf, setAmounts, setTime, setTradeNumber, sideOf, vendorData } from '../fields';
import type { RecordSink } from '../format';
import { arrayOf, hasKeys, keywordOf, objectOf, textOf, type JsonObject } from '../json';
import type { FrameDialect } from '../layouts/frames';
import { setFromArray } from './fields';

export const krakenFrames: FrameDialect = {
  exchange: 'KRAKEN',
  tradeMark: /"channel"\s*:\s*"trade"|\]\s*,\s*"trade"\s*,/gi,
  otherMark:
    /"channel"\s*:\s*"(?:status|heartbeat|book)"|"event"\s*:\s*"(?:systemStatus|subscriptionStatus|heartbeat)"/g,

  read(frame, sink, emit) {
    const [, v1Rows, v1Channel, v1Pair] = arrayOf(frame);
    const isV1 = keywordOf(v1Channel) === 'trade';
    if (!isV1 && keywordOf(objectOf(frame).channel) !== 'trade') return false;
    const rows = isV1 ? v1Rows : objectOf(frame).data;
    if (!Array.isArray(rows)) {
      sink.draft.reset().malformed = 'the frame has no list of trades';
      emit();
      return true;
    }
    for (const row of rows) {
      sink.markets.setFromText(sink.draft.reset(), textOf(isV1 ? v1Pair : objectOf(row).symbol));
      if (isV1) setFromArray(sink, arrayOf(row));
      else setFromV2(sink, objectOf(row));
      emit();
    }
    return rows.length > 0;
  },

  resemblesTrade: (frame) => hasKeys(arrayOf(objectOf(frame).data)[0], ['trade_id', 'price', 'qty']),
};

function setFromV2({ draft }: RecordSink, row: JsonObject): void {
  setAmounts(draft, textOf(row.price), textOf(row.qty));
  setTime(draft, textOf(row.timestamp), parseIsoTime);
  setTradeNumber(draft, textOf(row.trade_id));
  draft.side = sideOf(textOf(row.side));
  draft.condition = conditionOf(textOf(row.ord_type));
  draft.vendorData = vendorData({ pair: draft.spelling });
}
