import { blankCandles, copyCandle, haveSameValues, type Candles } from './candles';
import { allOf, Lineup } from './lineup';
import { candlesOfBatch, stampsOfBatch, type Stamps, type StoredBatch } from './stored-candles';
import { insideFlags, type Selection } from './windows';

/** Stored rows, with fresh candles in place of those inside some windows. No row is copied until it is taken. */
export class Revision {
  /** How many rows are new, different or gone. */
  changedCount: number = 0;
  readonly lineup: Lineup;
  /** The places in the lineup of the rows that the table is to have. */
  readonly places: Int32Array;
  /** By place. */
  private readonly stamps: Stamps;

  constructor(stored: readonly StoredBatch[], windows: Selection, fresh: Candles, nowMicros: number) {
    const olds = stored.map(candlesOfBatch);
    const oldStamps = stored.map(stampsOfBatch);
    const isInside = olds.map((old) => insideFlags(old, windows));
    // The fresh ones last, so that each comes straight after the row that it supersedes.
    this.lineup = new Lineup([...olds, fresh].map(allOf));
    const { length, set, row, market, startMicros } = this.lineup;
    const [createdMicros, updatedMicros] = [new Float64Array(length), new Float64Array(length)];
    const places = new Int32Array(length);
    let count = 0;
    for (let place = 0; place < length; place++) {
      if (set[place] === olds.length) {
        createdMicros[place] = updatedMicros[place] = nowMicros;
        this.changedCount++;
      } else {
        const [old, oldRow, next] = [set[place], row[place], place + 1];
        const isSuperseded =
          next < length &&
          set[next] === olds.length &&
          market[next] === market[place] &&
          startMicros[next] === startMicros[place];
        const isChanged = isSuperseded
          ? !haveSameValues(olds[old], oldRow, fresh, row[next])
          : isInside[old][oldRow] === 1;
        if (isChanged) this.changedCount++;
        if (isSuperseded) place = next;
        else if (isChanged) continue;
        createdMicros[place] = oldStamps[old].createdMicros[oldRow];
        updatedMicros[place] = isChanged ? nowMicros : oldStamps[old].updatedMicros[oldRow];
      }
      places[count++] = place;
    }
    this.places = places.subarray(0, count);
    this.stamps = { createdMicros, updatedMicros };
  }

  take(places: Int32Array): { candles: Candles; stamps: Stamps } {
    const { lineup, stamps } = this;
    const candles = blankCandles(places.length);
    const [createdMicros, updatedMicros] = [new Float64Array(places.length), new Float64Array(places.length)];
    for (let at = 0; at < places.length; at++) {
      const place = places[at];
      copyCandle(candles, at, lineup.sourceAt(place), lineup.row[place]);
      createdMicros[at] = stamps.createdMicros[place];
      updatedMicros[at] = stamps.updatedMicros[place];
    }
    return { candles, stamps: { createdMicros, updatedMicros } };
  }
}
