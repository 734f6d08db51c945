import type { Market } from '../market/market';
import { isoMicros } from '../time';
import { jsonReply, type Reply } from '../venue/reply';
import { makerSideAt } from './fields';
import { badRequest, whole } from './parameters';

const DEFAULT_ROWS = 100;
const MAX_ROWS = 1000;

/** Rows run newest first, so `after` a cursor means older than it. Neither cursor includes its own trade. */
export function trades(market: Market, query: URLSearchParams, visibleEnd: number): Reply {
  const limit = whole(query, 'limit') ?? DEFAULT_ROWS;
  if (limit < 1 || limit > MAX_ROWS) throw badRequest('Invalid limit');
  const before = whole(query, 'before');
  const end = Math.min(visibleEnd, (whole(query, 'after') ?? Infinity) - market.firstId);
  const indexes =
    before === undefined
      ? market.newest(limit, 0, end)
      : market.oldest(limit, before + 1 - market.firstId, end);
  const rows = indexes.reverse().map((index) => ({
    trade_id: market.idAt(index),
    side: makerSideAt(market, index),
    size: market.quantityAt(index),
    price: market.priceAt(index),
    time: isoMicros(market.tape.timesMicros[index]),
  }));
  if (rows.length === 0) return jsonReply(200, rows);
  return jsonReply(200, rows, {
    'CB-BEFORE': String(rows[0].trade_id),
    'CB-AFTER': String(rows[rows.length - 1].trade_id),
  });
}
