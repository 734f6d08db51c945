import { parseEpochTime, parseExchange, Side } from '@tickberg/schema';
import { numbersItsTrades, setTime, setTradeNumber, sideOf } from '../fields';
import type { Format } from '../format';
import { csvFormat } from '../layouts/csv';

/** Tardis `trades` files. The side is already the taker's. */
export const tardisCsv: Format = csvFormat({
  name: 'tardis-csv',
  columns: {
    exchange: ['exchange'],
    symbol: ['symbol'],
    time: ['timestamp'],
    received: ['localtimestamp'],
    id: ['id'],
    side: ['side'],
    price: ['price'],
    quantity: ['amount'],
  },

  describe(at, rows) {
    const row = rows.find(
      (cells) => /^\d+$/.test(cells[at.received] ?? '') && parseExchange(cells[at.exchange] ?? ''),
    );
    const exchange = parseExchange(row?.[at.exchange] ?? '');
    return exchange === undefined ? undefined : { exchange, namesExchange: true, namesSymbol: true };
  },

  read(row, at, { draft, markets }) {
    const venue = row.text(at.exchange);
    draft.exchange = parseExchange(venue) ?? venue;
    markets.setFromBytes(draft, row.bytes, row.starts[at.symbol], row.ends[at.symbol]);
    row.decimal(at.price, draft.price);
    row.decimal(at.quantity, draft.quantity);
    setTime(draft, row.text(at.time), (text) => parseEpochTime(text, 0));
    draft.receivedMicros = row.wholeNumber(at.received);
    draft.side = row.is(at.side, 'unknown') ? Side.unknown : sideOf(row.text(at.side));
    const id = row.text(at.id);
    // Kraken's v1 feed had no ids, and other venues may have none.
    draft.needsId = numbersItsTrades(draft.exchange) && draft.exchange !== 'KRAKEN';
    if (numbersItsTrades(draft.exchange)) setTradeNumber(draft, id);
    else draft.textId = id;
    return true;
  },
});
