import { parseEpochTime, parseIsoTime } from '@tickberg/schema';
import { conditionOf, setAmounts, setTime, setTradeNumber, sideOf, vendorData } from '../fields';
import type { RecordSink } from '../format';
import { textOf } from '../json';

/** A trade as an array, from a v1 frame or a REST reply. Only newer replies end it with an id. */
export function setFromArray({ draft }: RecordSink, row: readonly unknown[]): void {
  const [price = '', quantity = '', time = '', side = '', orderType = '', misc = '', id = ''] =
    row.map(textOf);
  setAmounts(draft, price, quantity);
  setTime(draft, time, (text) => parseEpochTime(text, 6) ?? parseIsoTime(text));
  setTradeNumber(draft, id);
  draft.needsId = row.length > 6;
  draft.side = sideOf(side);
  draft.condition = conditionOf(orderType);
  draft.vendorData = vendorData({ pair: draft.spelling, misc });
}
