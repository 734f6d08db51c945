import { BaselineSeries, type IChartApi } from 'lightweight-charts';
import type { Candle } from '../api/rows';
import { colour } from '../state/theme';
import { percentText } from '../text';
import { secondsOf } from './frame';

export interface SpreadPoint {
  readonly a: Candle;
  readonly b: Candle;
  readonly percent: number;
  readonly complete: boolean;
}

/** The difference of the vwaps, in each window in which both markets traded. */
export function spreadPoints(candlesA: readonly Candle[], candlesB: readonly Candle[]): SpreadPoint[] {
  const others = new Map(candlesB.map((candle) => [candle.window_start, candle]));
  return candlesA.flatMap((a) => {
    const b = others.get(a.window_start);
    return b === undefined
      ? []
      : [{ a, b, complete: a.complete && b.complete, percent: 100 * (Number(a.vwap) / Number(b.vwap) - 1) }];
  });
}

export function setUpSpread(chart: IChartApi): (points: readonly SpreadPoint[]) => void {
  const series = chart.addSeries(BaselineSeries, {
    baseValue: { type: 'price', price: 0 },
    lineWidth: 2,
    priceFormat: { type: 'custom', formatter: percentText, minMove: 0.001 },
  });
  return (points) => {
    series.applyOptions({
      topLineColor: colour('up'),
      topFillColor1: colour('up-faint'),
      topFillColor2: colour('up-faint'),
      bottomLineColor: colour('down'),
      bottomFillColor1: colour('down-faint'),
      bottomFillColor2: colour('down-faint'),
    });
    const doubtful = { topLineColor: colour('warn'), bottomLineColor: colour('warn') };
    series.setData(
      points.map(({ a, percent }, index) => ({
        time: secondsOf(a.window_start),
        value: percent,
        // A point's colour is that of the line to the next.
        ...(!points.slice(index, index + 2).every(({ complete }) => complete) && doubtful),
      })),
    );
  };
}
