import { Side } from '@tickberg/schema';
import { conditionOf, setTradeNumber, sideOf, vendorData } from '../fields';
import type { Format } from '../format';
import { csvFormat } from '../layouts/csv';
import type { Shape } from '../layouts/csv-table';

/** Ten digits of seconds, which may be grouped or have an exponent, or a date. */
const TIME = /^\d(\D?\d{3}){3}([.,]\d+)?$|^\d[.,]\d+e\+?0?9$|\d:\d\d/i;
const AMOUNT = /^[\d.,'’\se+-]+$/i;
const OLD: Shape = [
  ['timestamp', TIME],
  ['price', AMOUNT],
  ['volume', AMOUNT],
];
const CURRENT: Shape = [
  ...OLD,
  ['type', /^(b|s|buy|sell)$/i],
  ['ordertype', /^(l|m|limit|market)$/i],
  ['misc', /^/],
  ['tradeid', /^\d/],
];

/** Both time-and-sales layouts. The old one has no header, side or id. */
export const krakenCsv: Format = csvFormat(
  'kraken-csv',
  {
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

    describe(at, { header, isNamed }, { exchange = 'KRAKEN' }) {
      // Many other files have a timestamp, a price and a volume, alone or among columns that we would ignore.
      const isOld = header.filter((name) => name !== '').length === OLD.length;
      const isKrakens = isOld ? !isNamed || exchange === 'KRAKEN' : at.side >= 0 && at.orderType >= 0;
      return isKrakens ? { exchange: 'KRAKEN' } : undefined;
    },

    read(row, at, { draft }) {
      row.decimal(at.price, draft.price);
      row.decimal(at.quantity, draft.quantity);
      row.time(at.time, draft);
      setTradeNumber(draft, row.id(at.id, draft));
      draft.needsId = at.id >= 0;
      draft.side = at.side < 0 ? Side.unknown : sideOf(row.text(at.side));
      draft.condition = conditionOf(row.text(at.orderType));
      if (at.misc >= 0) draft.vendorData = vendorData({ misc: row.text(at.misc) });
      return true;
    },
  },
  [CURRENT, OLD],
);
