import {
  CandlestickSeries,
  createSeriesMarkers,
  HistogramSeries,
  type CandlestickData,
  type IChartApi,
  type SeriesMarker,
  type Time,
  type UTCTimestamp,
} from 'lightweight-charts';
import type { Alert, Candle, Gap } from '../api/rows';
import { colour } from '../state/theme';
import { amountText } from '../text';
import { secondsOf } from './frame';
import { gapWindows, whaleMarks, type WhaleMark } from './marks';

export interface CandleData {
  /** At least one. */
  readonly candles: readonly Candle[];
  readonly alerts: readonly Alert[];
  readonly gaps: readonly Gap[];
  readonly priceDecimals: number;
}

/** Candles over their volume. A gap is a band behind them, an incomplete candle is hollow, and a whale is an arrow. */
export function setUpCandles(chart: IChartApi): (data: CandleData) => void {
  const unlabelled = { lastValueVisible: false, priceLineVisible: false };
  const bands = chart.addSeries(HistogramSeries, {
    ...unlabelled,
    priceScaleId: 'gaps',
    autoscaleInfoProvider: () => ({ priceRange: { minValue: 0, maxValue: 1 } }),
  });
  const volumes = chart.addSeries(HistogramSeries, { ...unlabelled, priceScaleId: 'volume' });
  const prices = chart.addSeries(CandlestickSeries);
  const markers = createSeriesMarkers(prices);
  bands.priceScale().applyOptions({ scaleMargins: { top: 0, bottom: 0 } });
  volumes.priceScale().applyOptions({ scaleMargins: { top: 0.82, bottom: 0 } });
  prices.priceScale().applyOptions({ scaleMargins: { top: 0.06, bottom: 0.22 } });

  return ({ candles, alerts, gaps, priceDecimals }) => {
    const [up, down, upFaint, downFaint, warn] = ['up', 'down', 'up-faint', 'down-faint', 'warn'].map(colour);
    const first = secondsOf(candles[0].window_start);
    const widthSeconds = secondsOf(candles[0].window_end) - first;
    const formatter = (price: number): string => amountText(price.toFixed(priceDecimals));
    prices.applyOptions({
      priceFormat: { type: 'custom', formatter, minMove: 10 ** -priceDecimals, base: 10 ** priceDecimals },
      priceLineColor: colour('accent'),
    });
    const bars = candles.map((candle): CandlestickData => {
      const [open, close] = [Number(candle.open_price), Number(candle.close_price)];
      const edge = !candle.complete ? warn : close >= open ? up : down;
      const colours = { color: candle.complete ? edge : 'transparent', borderColor: edge, wickColor: edge };
      const range = { high: Number(candle.high_price), low: Number(candle.low_price) };
      return { time: secondsOf(candle.window_start), open, close, ...range, ...colours };
    });
    prices.setData(bars);
    volumes.setData(
      bars.map(({ time, open, close }, index) => ({
        time,
        value: Number(candles[index].volume),
        color: close >= open ? upFaint : downFaint,
      })),
    );
    bands.applyOptions({ color: colour('gap') });
    const touched = [...gapWindows(gaps, first, widthSeconds)].sort((a, b) => a - b);
    bands.setData(touched.map((start) => ({ time: start as UTCTimestamp, value: 1 })));
    const whale = colour('accent');
    markers.setMarkers(whaleMarks(alerts, first, widthSeconds).map((mark) => markerOf(mark, whale)));
  };
}

function markerOf({ start, side, count }: WhaleMark, color: string): SeriesMarker<Time> {
  return {
    time: start as UTCTimestamp,
    position: side === 'BUY' ? 'belowBar' : 'aboveBar',
    shape: side === 'BUY' ? 'arrowUp' : side === 'SELL' ? 'arrowDown' : 'circle',
    text: count > 1 ? String(count) : undefined,
    color,
  };
}
