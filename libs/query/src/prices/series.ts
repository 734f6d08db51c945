import { concatBatches, numbersOf, rowsBetween, takeRows, wordsOf, type Batch } from '@tickberg/iceberg';

export const PRICE_COLUMNS = ['timestamp', 'price', 'source_sequence', 'source_ordinal'] as const;
export type PriceBatch = Batch<(typeof PRICE_COLUMNS)[number]>;

/** One market's trades in order. */
export interface Series {
  readonly length: number;
  readonly times: Float64Array;
  /** The words of a decimal column. */
  readonly prices: Int32Array;
  /** What orders the trades of one instant: the trade's number, or without one its place in its source. */
  readonly turns: Float64Array;
}

export const NO_TRADES: Series = {
  length: 0,
  times: new Float64Array(),
  prices: new Int32Array(),
  turns: new Float64Array(),
};

export function seriesOf(batches: readonly PriceBatch[]): Series {
  if (batches.length === 0) return NO_TRADES;
  const batch = concatBatches(batches);
  const series = asStored(batch);
  const { length, times, turns } = series;
  for (let row = 1; row < length; row++) {
    if (times[row] > times[row - 1] || (times[row] === times[row - 1] && turns[row] >= turns[row - 1]))
      continue;
    const rows = rowsBetween(0, length).sort((a, b) => times[a] - times[b] || turns[a] - turns[b] || a - b);
    return asStored(takeRows(batch, rows));
  }
  return series;
}

function asStored({ length, columns }: PriceBatch): Series {
  const turns = numbersOf(columns.source_sequence);
  if (columns.source_sequence.nulls !== undefined) {
    const ordinals = numbersOf(columns.source_ordinal);
    for (let row = 0; row < length; row++) if (Number.isNaN(turns[row])) turns[row] = ordinals[row] || 0;
  }
  return { length, times: numbersOf(columns.timestamp), prices: wordsOf(columns.price), turns };
}
