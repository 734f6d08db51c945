import { decimalAt, dictionaryOf, numbersOf, textAt, wordsOf, type Batch } from '@tickberg/iceberg';
import { Identity, identityOf } from '@tickberg/schema';

/** Enough to tell what ids gold holds. */
export const NUMBER_COLUMNS = ['symbol', 'timestamp', 'source_sequence', 'fill_count'] as const;
/** Enough to tell any trade from any other. */
export const KEY_COLUMNS = [
  ...NUMBER_COLUMNS,
  'message_id',
  'trade_id',
  'source_id',
  'source_ordinal',
  'price',
  'quantity',
] as const;

/** One trade as an object, for the paths that compare trades one by one. */
export interface TradeKey {
  readonly keys: TradeKeys;
  readonly row: number;
  readonly identity: Identity;
  readonly tradeId: string;
  readonly sourceId: string;
  readonly timestampMicros: number;
  readonly ordinal: number;
  /** NaN when unnumbered. */
  readonly firstId: number;
  readonly lastId: number;
}

/** The columns of silver or gold rows that say which trades they are. */
export class TradeKeys {
  readonly timestamps: Float64Array;
  /** NaN when unnumbered. */
  readonly numbers: Float64Array;
  readonly fillCounts: Int32Array;

  constructor(readonly batch: Batch) {
    this.timestamps = numbersOf(batch.columns.timestamp);
    this.numbers = numbersOf(batch.columns.source_sequence);
    this.fillCounts = wordsOf(batch.columns.fill_count);
  }

  /** Splits rows by symbol, keeping their order. Symbols come in the order of their bytes. */
  bySymbol(rows: Int32Array): [symbol: string, rows: Int32Array][] {
    const { codes, values } = dictionaryOf(this.batch.columns.symbol);
    const ends = new Int32Array(values.length + 1);
    countByCode(codes, rows, ends);
    for (let code = 1; code < ends.length; code++) ends[code] += ends[code - 1];
    const starts = ends.slice();
    const grouped = placeByCode(codes, rows, ends);
    return values
      .map((symbol, code): [string, Int32Array] => [symbol, grouped.subarray(starts[code], ends[code])])
      .filter(([, some]) => some.length > 0)
      .sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  }

  keyAt(row: number): TradeKey {
    const { message_id, trade_id, source_id, source_ordinal } = this.batch.columns;
    const firstId = this.numbers[row];
    const isNumbered = !Number.isNaN(firstId);
    return {
      keys: this,
      row,
      identity: isNumbered ? Identity.number : identityOf(textAt(message_id, row)),
      tradeId: isNumbered ? '' : textAt(trade_id, row),
      sourceId: textAt(source_id, row),
      timestampMicros: this.timestamps[row],
      ordinal: wordsOf(source_ordinal)[row],
      firstId,
      lastId: firstId + this.fillCounts[row] - 1,
    };
  }

  amountsAt(row: number): string {
    const { price, quantity } = this.batch.columns;
    return `${decimalAt(wordsOf(price), row)} ${decimalAt(wordsOf(quantity), row)}`;
  }
}

/** Each code's count goes to the place after it. */
function countByCode(codes: Int32Array, rows: Int32Array, counts: Int32Array): void {
  for (let index = 0; index < rows.length; index++) counts[codes[rows[index]] + 1]++;
}

/** It moves each code's place on as it goes. */
function placeByCode(codes: Int32Array, rows: Int32Array, places: Int32Array): Int32Array {
  const grouped = new Int32Array(rows.length);
  for (let index = 0; index < rows.length; index++) grouped[places[codes[rows[index]]]++] = rows[index];
  return grouped;
}

/** Sorts rows in place by a key, then by `breakTie`, then by their number. They mostly come in order. */
export function sortRows(
  rows: Int32Array,
  keys: Float64Array,
  breakTie: (a: number, b: number) => number,
): Int32Array {
  const compare = (a: number, b: number): number => keys[a] - keys[b] || breakTie(a, b) || a - b;
  for (let index = 1; index < rows.length; index++) {
    if (keys[rows[index - 1]] < keys[rows[index]] || compare(rows[index - 1], rows[index]) <= 0) continue;
    // An Array's sort, unlike a typed array's, is quick on stretches that are already in order.
    rows.set(Array.from(rows).sort(compare));
    break;
  }
  return rows;
}
