import { compareDecimalRows } from '@tickberg/schema';

/** Of one or more trades, from `start` up to `end`: the rows of the lowest and highest price, and their fills in all. */
export function extremesOf(
  prices: Int32Array,
  fillCounts: Int32Array,
  start: number,
  end: number,
): Record<'low' | 'high' | 'tradeCount', number> {
  let low = start;
  let high = start;
  let tradeCount = fillCounts[start];
  for (let row = start + 1; row < end; row++) {
    if (compareDecimalRows(prices, row, prices, high) > 0) high = row;
    else if (compareDecimalRows(prices, row, prices, low) < 0) low = row;
    tradeCount += fillCounts[row];
  }
  return { low, high, tradeCount };
}
