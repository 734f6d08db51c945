import { parseExchange, Side } from '@tickberg/schema';
import { setTradeNumber, sideOf } from '../fields';
import type { Format } from '../format';
import { csvFormat } from '../layouts/csv';
import { numbersItsTrades } from '../numbering';

/** Tardis `trades` files. The side is already the taker's. */
export const tardisCsv: Format = csvFormat('tardis-csv', {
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

  describe(at, { firstRows }) {
    const row = firstRows.find(
      (cells) => /\d/.test(cells[at.received] ?? '') && parseExchange(cells[at.exchange] ?? ''),
    );
    const exchange = parseExchange(row?.[at.exchange] ?? '');
    return exchange === undefined ? undefined : { exchange, namesExchange: true };
  },

  read(row, at, { draft }) {
    const venue = row.text(at.exchange);
    draft.exchange = parseExchange(venue) ?? venue;
    row.decimal(at.price, draft.price);
    row.decimal(at.quantity, draft.quantity);
    draft.timestampMicros = row.wholeNumber(at.time);
    if (Number.isNaN(draft.timestampMicros)) row.time(at.time, draft);
    draft.receivedMicros = row.receiveTime(at.received);
    draft.side = row.is(at.side, 'unknown') ? Side.unknown : sideOf(row.text(at.side));
    const id = row.id(at.id, draft);
    // Kraken's v1 feed had no ids, and other venues may have none.
    draft.needsId = numbersItsTrades(draft.exchange) && draft.exchange !== 'KRAKEN';
    if (numbersItsTrades(draft.exchange)) setTradeNumber(draft, id);
    else draft.textId = id;
    return true;
  },
});
