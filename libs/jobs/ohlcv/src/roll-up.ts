import { floorTo } from '@tickberg/schema';
import { blankCandles, copyCandle, extendCandle, type Candles } from './candles';
import { Lineup, type Chosen } from './lineup';

/** As `rollUp`, for narrower candles of any markets, in any order. */
export function rollUpMarkets(narrower: readonly Chosen[], widthMicros: number): Candles {
  const lineup = new Lineup(narrower);
  const bounds = lineup.windowBounds(widthMicros);
  const wider = blankCandles(bounds.length - 1);
  for (let at = 0; at < wider.length; at++) {
    const first = bounds[at];
    copyCandle(wider, at, lineup.sourceAt(first), lineup.row[first]);
    wider.startMicros[at] = floorTo(lineup.startMicros[first], widthMicros);
    for (let place = first + 1; place < bounds[at + 1]; place++)
      extendCandle(wider, at, lineup.sourceAt(place), lineup.row[place]);
  }
  return wider;
}
