import { keepShape } from '@tickberg/iceberg';
import { marketWithId } from '@tickberg/lakehouse';
import { candleValuesAt, compareDecimalRows, copyDecimal, MICROS_PER_MINUTE } from '@tickberg/schema';
import { blankCandles, copyCandle, extendCandle, setCandle, type Candles } from './candles';
import { Lineup, type Chosen } from './lineup';
import type { MinuteParts } from './minute-parts';
import { candleOfParts, type MinutePart, type Place } from './plain-parts';

/** As `candlesOfParts`, to which it leaves the rare minute that has several numberings. */
export function joinParts(parts: readonly Chosen<MinuteParts>[]): Candles {
  const lineup = new Lineup(parts);
  const bounds = lineup.windowBounds(MICROS_PER_MINUTE);
  const candles = blankCandles(bounds.length - 1);
  for (let at = 0; at < candles.length; at++) {
    const start = bounds[at];
    const end = bounds[at + 1];
    copyCandle(candles, at, lineup.sourceAt(start), lineup.row[start]);
    if (end - start > 1) joinRest(candles, at, lineup, start, end);
  }
  keepShape(new Lineup([]));
  return candles;
}

function joinRest(
  candles: Candles,
  at: number,
  lineup: Lineup<MinuteParts>,
  start: number,
  end: number,
): void {
  const { row } = lineup;
  const numbering = lineup.sourceAt(start).numbering[row[start]];
  let opening = start;
  let closing = start;
  for (let place = start + 1; place < end; place++) {
    const part = lineup.sourceAt(place);
    if (part.numbering[row[place]] !== numbering) {
      const plain = Array.from(row.subarray(start, end), (each, n) =>
        partAt(lineup.sourceAt(start + n), each),
      );
      setCandle(candles, at, candleOfParts(plain));
      return;
    }
    extendCandle(candles, at, part, row[place]);
    if (compareFirsts(part, row[place], lineup.sourceAt(opening), row[opening]) < 0) opening = place;
    if (compareLasts(part, row[place], lineup.sourceAt(closing), row[closing]) > 0) closing = place;
  }
  copyDecimal(candles.open, at, lineup.sourceAt(opening).open, row[opening]);
  copyDecimal(candles.close, at, lineup.sourceAt(closing).close, row[closing]);
}

function compareFirsts(a: MinuteParts, aRow: number, b: MinuteParts, bRow: number): number {
  return (
    comparePlaces(a.first, 3 * aRow, b.first, 3 * bRow) || compareDecimalRows(a.open, aRow, b.open, bRow)
  );
}

function compareLasts(a: MinuteParts, aRow: number, b: MinuteParts, bRow: number): number {
  return (
    comparePlaces(a.last, 3 * aRow, b.last, 3 * bRow) || compareDecimalRows(a.close, aRow, b.close, bRow)
  );
}

function comparePlaces(a: Float64Array, i: number, b: Float64Array, j: number): number {
  return a[i] - b[j] || a[i + 1] - b[j + 1] || a[i + 2] - b[j + 2];
}

function partAt(parts: MinuteParts, row: number): MinutePart {
  const place = (places: Float64Array): Place => ({
    number: places[3 * row],
    timestampMicros: places[3 * row + 1],
    ordinal: places[3 * row + 2],
  });
  return {
    candle: {
      ...marketWithId(parts.market[row]),
      startMicros: parts.startMicros[row],
      ...candleValuesAt(parts, row),
    },
    numbering: parts.numbering[row],
    first: place(parts.first),
    last: place(parts.last),
  };
}
