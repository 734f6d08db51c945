import type { Rows } from './layouts/table';

// Market data that is not trades, so that a refusal can say what a file is.

const CANDLES = 'it holds candles, not trades. tickberg makes its own candles from trades';
const ORDER_BOOK = 'it holds an order book or quotes, not trades';

const OHLC = ['open', 'high', 'low', 'close'];

/** By the header, or where that is empty or only numbers the columns, by the rows. */
export function otherDataIn(header: readonly string[], rows: Rows): string | undefined {
  const has = (pattern: RegExp): boolean => header.some((name) => pattern.test(name));
  const isNamedOhlc = OHLC.every((word) => has(new RegExp(`^(price)?(${word}|${word[0]}$)`, 'i')));
  // A trade may come with the day's range or the best quotes beside it.
  if (isNamedOhlc && !(has(/^price$/) && has(/^(side|id|tradeid)$/))) return CANDLES;
  const isQuotes = has(/^(best)?bid/) && has(/^(best)?(ask|offer)/) && !has(/^(trade)?(price|px)$/);
  const sides = rows.map((cells) => cells[header.indexOf('side')] ?? '').filter((side) => side !== '');
  const isLevels =
    sides.length > 0 && sides.every((side) => /^(bid|ask|offer)s?$/i.test(side)) && !has(/^(trade)?id$/);
  if (isQuotes || isLevels || has(/^(issnapshot|depth|level|lastupdateid)$/)) return ORDER_BOOK;
  const filled = rows.filter((cells) => /^\d/.test(cells[0] ?? ''));
  return !has(/\p{L}/u) && filled.length > 0 && filled.every(isCandle) ? CANDLES : undefined;
}

/** By the words of a capture or a reply. */
export function otherDataInJson(text: string): string | undefined {
  if (/"(bids|asks|depthUpdate|l2update|book(-\d+)?)"|@(depth|bookTicker)/.test(text)) return ORDER_BOOK;
  const isKrakenOhlc = /\[\s*\d{10}(\s*,\s*"[\d.]+"){6}\s*,\s*\d+\s*\]/.test(text);
  return isKrakenOhlc || /"(kline|ohlc(-\d+)?|candles)"/.test(text) ? CANDLES : undefined;
}

/** A time and four prices of one size, as open, high, low and close, or in Coinbase's order. Only sizes are compared. */
function isCandle(cells: readonly string[]): boolean {
  const prices = cells.slice(1, 5).map((cell) => Number(cell.replace(',', '.')));
  const [low, high] = [Math.min(...prices), Math.max(...prices)];
  return (
    prices.length === 4 && prices[1] === high && (prices[2] === low || prices[0] === low) && high < 10 * low
  );
}
