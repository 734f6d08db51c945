import { Side } from '@tickberg/schema';
import { conditionOf, secondsOrIso, setTime, setTradeNumber, sideOf, vendorData } from '../fields';
import type { Format } from '../format';
import { csvFormat } from '../layouts/csv';

const OLD_COLUMNS = ['time', 'price', 'quantity'] as const;

/** Both time-and-sales layouts. The old one has no header, side or id. */
export const krakenCsv: Format = csvFormat({
  name: 'kraken-csv',
  columns: {
    time: ['timestamp'],
    price: ['price'],
    quantity: ['volume'],
    side: ['type'],
    orderType: ['ordertype'],
    misc: ['misc', 'miscellaneous'],
    id: ['tradeid'],
  },
  optional: ['side', 'orderType', 'misc', 'id'],
  headerless: [
    { columns: OLD_COLUMNS, row: /^\d{10}(\.\d+)?(,[\d.e+-]+){2}$/i },
    {
      columns: [...OLD_COLUMNS, 'side', 'orderType', 'misc', 'id'],
      row: /^\d{10}(\.\d+)?(,[^,]*){2},(b|s|buy|sell),(l|m|limit|market),[^,]*,\d+$/i,
    },
  ],

  describe(at, rows) {
    // Many other files have a timestamp, a price and a volume among columns that we would ignore.
    const isOld = rows.some(({ length }) => length === OLD_COLUMNS.length) && at.side < 0 && at.id < 0;
    return isOld || (at.side >= 0 && at.orderType >= 0)
      ? { exchange: 'KRAKEN', namesSymbol: false }
      : undefined;
  },

  read(row, at, { draft }) {
    row.decimal(at.price, draft.price);
    row.decimal(at.quantity, draft.quantity);
    setTime(draft, row.text(at.time), secondsOrIso);
    setTradeNumber(draft, row.text(at.id));
    draft.needsId = at.id >= 0;
    draft.side = at.side < 0 ? Side.unknown : sideOf(row.text(at.side));
    draft.condition = conditionOf(row.text(at.orderType));
    if (at.misc >= 0) draft.vendorData = vendorData({ misc: row.text(at.misc) });
    return true;
  },
});
