import { rowsBetween } from '@tickberg/iceberg';
import { marketIdsInOrder } from '@tickberg/lakehouse';
import type { Candles } from './candles';
import { insideFlags, type Selection } from './windows';

/** Some rows of a set of candles. Choosing copies nothing. */
export interface Chosen<Source extends Candles = Candles> {
  readonly candles: Source;
  readonly rows: Int32Array;
}

export function allOf<Source extends Candles>(candles: Source): Chosen<Source> {
  return { candles, rows: rowsBetween(0, candles.length) };
}

export function inside<Source extends Candles>(chosen: Chosen<Source>, windows: Selection): Chosen<Source> {
  return flagged(chosen, insideFlags(chosen.candles, windows), 1);
}

export function outside<Source extends Candles>(chosen: Chosen<Source>, windows: Selection): Chosen<Source> {
  return flagged(chosen, insideFlags(chosen.candles, windows), 0);
}

function flagged<Source extends Candles>(
  { candles, rows }: Chosen<Source>,
  flags: Uint8Array,
  wanted: number,
): Chosen<Source> {
  return { candles, rows: flags.includes(1 - wanted) ? rowsFlagged(rows, flags, wanted) : rows };
}

function rowsFlagged(rows: Int32Array, flags: Uint8Array, wanted: number): Int32Array {
  const kept = new Int32Array(rows.length);
  let count = 0;
  for (let at = 0; at < rows.length; at++) if (flags[rows[at]] === wanted) kept[count++] = rows[at];
  return kept.subarray(0, count);
}

function countByMarket(counts: Int32Array, market: Int32Array, rows: Int32Array): void {
  for (let at = 0; at < rows.length; at++) counts[market[rows[at]]]++;
}

/** The rows of several sets in one order: by exchange, symbol and time, and then as they were given. */
export class Lineup<Source extends Candles = Candles> {
  readonly length: number;
  /** For each place in the order: the index of its set, its row there, and that row's key. */
  readonly set: Int32Array;
  readonly row: Int32Array;
  readonly market: Int32Array;
  readonly startMicros: Float64Array;

  constructor(private readonly sets: readonly Chosen<Source>[]) {
    const ids = marketIdsInOrder();
    const next = new Int32Array(ids.length);
    for (const { candles, rows } of sets) countByMarket(next, candles.market, rows);
    let length = 0;
    for (const id of ids) {
      const count = next[id];
      next[id] = length;
      length += count;
    }
    this.length = length;
    this.set = new Int32Array(length);
    this.row = new Int32Array(length);
    this.market = new Int32Array(length);
    this.startMicros = new Float64Array(length);
    sets.forEach(({ candles, rows }, set) => this.deal(set, rows, candles.market, candles.startMicros, next));
    let start = 0;
    for (const id of ids) this.sortByTime(start, (start = next[id]));
  }

  sourceAt(place: number): Source {
    return this.sets[this.set[place]].candles;
  }

  /** The first place of each market's each window of a width, and then the end. */
  windowBounds(widthMicros: number): Int32Array {
    const { length, market, startMicros } = this;
    const bounds = new Int32Array(length + 1);
    let count = 0;
    for (let place = 0, endMicros = -Infinity; place < length; place++) {
      if (startMicros[place] < endMicros && market[place] === market[place - 1]) continue;
      endMicros = (Math.floor(startMicros[place] / widthMicros) + 1) * widthMicros;
      bounds[count++] = place;
    }
    bounds[count] = length;
    return bounds.subarray(0, count + 1);
  }

  /** Puts each row of a set at its market's next place. */
  private deal(
    set: number,
    rows: Int32Array,
    market: Int32Array,
    starts: Float64Array,
    next: Int32Array,
  ): void {
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      const place = next[market[row]]++;
      this.set[place] = set;
      this.row[place] = row;
      this.market[place] = market[row];
      this.startMicros[place] = starts[row];
    }
  }

  /** Sets are sorted and mostly come oldest first, so there is often nothing to do. */
  private sortByTime(start: number, end: number): void {
    const { startMicros } = this;
    let sorted = start + 1;
    while (sorted < end && startMicros[sorted - 1] <= startMicros[sorted]) sorted++;
    if (sorted >= end) return;
    // A plain array, whose sort merges the runs that are in order already.
    const order: number[] = [];
    for (let place = start; place < end; place++) order.push(place);
    order.sort((a, b) => (startMicros[a] < startMicros[b] ? -1 : startMicros[a] > startMicros[b] ? 1 : 0));
    for (const column of [this.set, this.row, startMicros]) {
      const before = column.slice(start, end);
      for (let at = 0; at < order.length; at++) column[start + at] = before[order[at] - start];
    }
  }
}
