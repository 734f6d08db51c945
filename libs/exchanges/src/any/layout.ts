import { parseExchange, Side, type TradeDraft } from '@tickberg/schema';
import { opposite, setTradeRange, sideOf, takerSide } from '../fields';
import type { Places, Table, TableLayout } from '../layouts/table';
import type { TableRow } from '../layouts/table-row';
import { numbersItsTrades, setForeignId } from '../numbering';
import { otherDataIn } from '../other-data';
import type { FileHints } from '../sample';
import { chooseColumns, doubtAbout, USUAL_NAMES, type Field } from './columns';

const COINBASE_NAMES = ['time', 'tradeid', 'price', 'size', 'side'];
const MORE_COINBASE_NAMES = ['', 'type', 'productid', 'sequence', 'makerorderid', 'takerorderid'];

/** Any table that has a time, a price and a quantity. */
export const anyTrades: TableLayout<Field> = {
  columns: USUAL_NAMES,
  optional: ['date', 'side', 'makerSide', 'buyerIsMaker', 'id', 'firstId', 'lastId', 'symbol', 'exchange'],
  choose: chooseColumns,

  describe(at, table, hints) {
    const { header, firstRows } = table;
    const named = firstRows
      .map((cells) => parseExchange(cells[at.exchange] ?? ''))
      .find((venue) => venue !== undefined);
    const refusal =
      otherDataIn(header, firstRows) ??
      doubtAbout(header, firstRows, hints) ??
      doubtAboutSide(table, hints) ??
      (firstRows.some(({ length }) => length > 0) ? undefined : 'it holds no trades');
    return { exchange: named, namesExchange: named !== undefined, refusal };
  },

  read(row, at, { draft, markets }) {
    if (at.exchange >= 0) draft.exchange = parseExchange(row.text(at.exchange)) ?? row.text(at.exchange);
    row.decimal(at.price, draft.price);
    row.decimal(at.quantity, draft.quantity);
    row.time(at.time, draft, at.date);
    draft.side = sideIn(row, at);
    setId(row, at, draft, draft.exchange ?? markets.exchange);
    return true;
  },
};

/** Coinbase's own rows give the maker's side, and a file made from them may or may not have turned it. */
function doubtAboutSide({ header }: Table, { exchange, map = {} }: FileHints): string | undefined {
  const isAsCoinbaseWrites =
    COINBASE_NAMES.every((name) => header.includes(name)) &&
    header.every((name) => COINBASE_NAMES.includes(name) || MORE_COINBASE_NAMES.includes(name));
  if (exchange !== 'COINBASE' || !isAsCoinbaseWrites || 'side' in map || 'makerSide' in map) return undefined;
  return "its columns are Coinbase's own, whose side is the maker's. Give --map maker_side=side, or --map side=side if it has been turned into the taker's";
}

function sideIn(row: TableRow, at: Places<Field>): Side {
  const text = row.text(Math.max(at.side, at.makerSide, at.buyerIsMaker));
  if (/^(unknown|none)?$/i.test(text)) return Side.unknown;
  if (at.buyerIsMaker >= 0) return takerSide(row.flag(at.buyerIsMaker));
  return at.makerSide >= 0 ? opposite(sideOf(text)) : sideOf(text);
}

function setId(row: TableRow, at: Places<Field>, draft: TradeDraft, exchange: string): void {
  if (numbersItsTrades(exchange) && at.firstId >= 0 && at.lastId >= 0)
    return setTradeRange(draft, row.id(at.firstId, draft), row.id(at.lastId, draft));
  draft.needsId = false;
  setForeignId(draft, exchange, row.id(at.id, draft));
}
