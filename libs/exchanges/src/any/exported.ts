import { parseExchange } from '@tickberg/schema';
import { arrayOf, parseRecord, textOf } from '../json';
import type { TableLayout } from '../layouts/table';
import { setStoredColumns } from '../silver-trade';

const COLUMNS = {
  messageId: ['messageid'],
  tradeId: ['tradeid'],
  symbol: ['symbol'],
  exchange: ['exchange'],
  assetClass: ['assetclass'],
  time: ['timestamp'],
  price: ['price'],
  quantity: ['quantity'],
  currency: ['currency'],
  side: ['side'],
  conditions: ['tradeconditions'],
  id: ['sourcesequence'],
  received: ['ingestiontimestamp'],
  vendorData: ['vendordata'],
  base: ['baseasset'],
  fillCount: ['fillcount'],
  ordinal: ['sourceordinal'],
};

/** Trades under the names of our own tables, as `export` and `trades` write them. Each keeps its identity. */
export const exportedTrades: TableLayout<keyof typeof COLUMNS> = {
  columns: COLUMNS,

  describe(at, { firstRows }) {
    const first = firstRows.find((cells) => /\d/.test(cells[at.price] ?? ''));
    const refusal = first === undefined ? 'it holds no trades' : undefined;
    return { refusal, exchange: parseExchange(first?.[at.exchange] ?? ''), namesExchange: true };
  },

  read(row, at, sink) {
    const { draft } = sink;
    const count = (column: number): number | null =>
      row.text(column) === '' ? null : Number(row.id(column, draft));
    row.decimal(at.price, draft.price);
    row.decimal(at.quantity, draft.quantity);
    row.time(at.time, draft);
    draft.receivedMicros = row.receiveTime(at.received);
    setStoredColumns(sink, {
      message_id: row.text(at.messageId),
      trade_id: row.text(at.tradeId),
      symbol: row.text(at.symbol).toUpperCase(),
      exchange: row.text(at.exchange).toUpperCase(),
      asset_class: row.text(at.assetClass).toLowerCase(),
      currency: row.text(at.currency).toUpperCase(),
      side: row.text(at.side).toUpperCase(),
      trade_conditions: arrayOf(parseRecord(row.text(at.conditions) || '[]').value).map(textOf),
      source_sequence: row.id(at.id, draft),
      vendor_data: row.text(at.vendorData) || null,
      base_asset: row.text(at.base).toUpperCase(),
      fill_count: count(at.fillCount),
      source_ordinal: count(at.ordinal),
    });
    return true;
  },
};
