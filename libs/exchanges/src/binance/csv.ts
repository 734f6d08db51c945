import type { TradeDraft } from '@tickberg/schema';
import { setTradeNumber } from '../fields';
import type { Format, Recognition } from '../format';
import { csvFormat } from '../layouts/csv';
import type { CsvRow } from '../layouts/csv-row';
import { binanceMicros, binanceVenue, setAggregate, setBinanceTime, takerSide } from './fields';

const SHARED_COLUMNS = {
  price: ['price'],
  quantity: ['qty', 'quantity'],
  time: ['time', 'transacttime', 'timestamp'],
  buyerIsMaker: ['isbuyermaker'],
  isBestMatch: ['isbestmatch'],
};
type SharedPlaces = Readonly<Record<keyof typeof SHARED_COLUMNS, number>>;

const TRADE = ['id', 'price', 'quantity', 'quoteQuantity', 'time', 'buyerIsMaker'] as const;
const AGGREGATE = ['id', 'price', 'quantity', 'firstId', 'lastId', 'time', 'buyerIsMaker'] as const;

export const binanceTradesCsv: Format = csvFormat({
  name: 'binance-trades-csv',
  columns: { ...SHARED_COLUMNS, id: ['id', 'tradeid'], quoteQuantity: ['quoteqty'] },
  optional: ['isBestMatch'],
  headerless: [
    { columns: [...TRADE, 'isBestMatch'], row: /^\d+(,[^,]*){3},\d+(,(true|false)){2}$/i },
    { columns: TRADE, row: /^\d+(,[^,]*){3},\d+,(true|false)$/i },
  ],
  describe,
  read(row, at, { draft }) {
    readShared(row, at, draft);
    draft.statedQuoteVolume = row.roughly(at.quoteQuantity);
    draft.tradeNumber = row.wholeNumber(at.id);
    if (Number.isNaN(draft.tradeNumber)) setTradeNumber(draft, row.text(at.id));
    return true;
  },
});

export const binanceAggregatesCsv: Format = csvFormat({
  name: 'binance-aggtrades-csv',
  columns: { ...SHARED_COLUMNS, id: ['aggtradeid'], firstId: ['firsttradeid'], lastId: ['lasttradeid'] },
  optional: ['isBestMatch'],
  headerless: [
    { columns: [...AGGREGATE, 'isBestMatch'], row: /^\d+(,[^,]*){2}(,\d+){3}(,(true|false)){2}$/i },
    { columns: AGGREGATE, row: /^\d+(,[^,]*){2}(,\d+){3},(true|false)$/i },
  ],
  describe,
  read(row, at, { draft }) {
    readShared(row, at, draft);
    return setAggregate(draft, row.text(at.id), row.text(at.firstId), row.text(at.lastId));
  },
});

function describe(at: SharedPlaces): Omit<Recognition, 'score'> {
  return { exchange: binanceVenue(at.isBestMatch >= 0), namesSymbol: false };
}

function readShared(row: CsvRow, at: SharedPlaces, draft: TradeDraft): void {
  row.decimal(at.price, draft.price);
  row.decimal(at.quantity, draft.quantity);
  draft.timestampMicros = binanceMicros(row.wholeNumber(at.time));
  if (Number.isNaN(draft.timestampMicros)) setBinanceTime(draft, row.text(at.time));
  draft.side = takerSide(flag(row, at.buyerIsMaker));
  if (at.isBestMatch >= 0 && flag(row, at.isBestMatch) === undefined) {
    draft.malformed = 'its best-match field is neither True nor False';
  }
}

function flag(row: CsvRow, column: number): boolean | undefined {
  return row.is(column, 'true') || (row.is(column, 'false') ? false : undefined);
}
