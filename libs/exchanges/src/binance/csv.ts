import type { TradeDraft } from '@tickberg/schema';
import { setTradeNumber, takerSide } from '../fields';
import type { Format } from '../format';
import { csvFormat } from '../layouts/csv';
import type { CsvLayout, FastRowReader } from '../layouts/csv-fast';
import type { Shape } from '../layouts/csv-table';
import type { Description, Table } from '../layouts/table';
import type { TableRow } from '../layouts/table-row';
import type { FileHints } from '../sample';
import { readTradeRow } from './fast-row';
import { binanceMicros, binanceVenue, setAggregate } from './fields';

const SHARED_COLUMNS = {
  price: ['price'],
  quantity: ['qty', 'quantity'],
  time: ['time', 'transacttime', 'timestamp'],
  buyerIsMaker: ['isbuyermaker'],
  isBestMatch: ['isbestmatch'],
};
type SharedPlaces = Readonly<Record<keyof typeof SHARED_COLUMNS, number>>;

const [ANY, ID, TIME, FLAG] = [/^/, /^\d/, /\d/, /^(true|false)$/i];

/** Futures lack the last column. */
function shapes(idName: string, middle: Shape): Shape[] {
  const futures: Shape = [
    [idName, ID],
    ['price', ANY],
    ['qty', ANY],
    ...middle,
    ['time', TIME],
    ['isbuyermaker', FLAG],
  ];
  return [[...futures, ['isbestmatch', FLAG]], futures];
}

const TRADE_COLUMNS = { ...SHARED_COLUMNS, id: ['id', 'tradeid'], quoteQuantity: ['quoteqty'] };
const ARCHIVE_ORDER = [
  'id',
  'price',
  'quantity',
  'quoteQuantity',
  'time',
  'buyerIsMaker',
  'isBestMatch',
] as const;

const readSpotRow: FastRowReader = (bytes, start, draft) => readTradeRow(bytes, start, draft, true);
const readFuturesRow: FastRowReader = (bytes, start, draft) => readTradeRow(bytes, start, draft, false);

export const binanceTrades: CsvLayout<keyof typeof TRADE_COLUMNS> = {
  columns: TRADE_COLUMNS,
  optional: ['isBestMatch'],
  describe,

  read(row, at, { draft }) {
    readShared(row, at, draft);
    draft.statedQuoteVolume = row.roughly(at.quoteQuantity);
    draft.tradeNumber = row.wholeNumber(at.id);
    if (Number.isNaN(draft.tradeNumber)) setTradeNumber(draft, row.id(at.id, draft));
    return true;
  },

  fastReader(at, width) {
    const isSpot = at.isBestMatch >= 0;
    const order = isSpot ? ARCHIVE_ORDER : ARCHIVE_ORDER.slice(0, -1);
    if (width !== order.length || order.some((field, column) => at[field] !== column)) return undefined;
    return isSpot ? readSpotRow : readFuturesRow;
  },
};

export const binanceTradesCsv: Format = csvFormat(
  'binance-trades-csv',
  binanceTrades,
  shapes('id', [['quoteqty', ANY]]),
);

export const binanceAggregatesCsv: Format = csvFormat(
  'binance-aggtrades-csv',
  {
    columns: { ...SHARED_COLUMNS, id: ['aggtradeid'], firstId: ['firsttradeid'], lastId: ['lasttradeid'] },
    optional: ['isBestMatch'],
    describe,
    read(row, at, { draft }) {
      readShared(row, at, draft);
      return setAggregate(draft, row.id(at.id, draft), row.id(at.firstId, draft), row.id(at.lastId, draft));
    },
  },
  shapes('aggtradeid', [
    ['firsttradeid', ID],
    ['lasttradeid', ID],
  ]),
);

function describe(at: SharedPlaces, { header, isNamed }: Table, { exchange }: FileHints): Description {
  const isSpot = at.isBestMatch >= 0;
  const mayBeEither = !isSpot && !isNamed && header.length > at.buyerIsMaker + 1;
  const refusal =
    mayBeEither && exchange === undefined
      ? `its column ${at.buyerIsMaker + 2} is not the True or False that tells spot trades from futures. Give --exchange binance or --exchange binance_futures`
      : undefined;
  return { exchange: binanceVenue(isSpot), refusal };
}

function readShared(row: TableRow, at: SharedPlaces, draft: TradeDraft): void {
  row.decimal(at.price, draft.price);
  row.decimal(at.quantity, draft.quantity);
  draft.timestampMicros = binanceMicros(row.wholeNumber(at.time));
  if (Number.isNaN(draft.timestampMicros)) row.time(at.time, draft);
  draft.side = takerSide(row.flag(at.buyerIsMaker));
  if (at.isBestMatch >= 0 && row.flag(at.isBestMatch) === undefined) {
    draft.malformed = 'its best-match field is neither True nor False';
  }
}
