import { decimalAt, numbersOf, wordsOf, type Batch } from '@tickberg/iceberg';
import { candlesOf, dayOf, floorTo, formatTime, type Candle, type Timeframe } from '@tickberg/schema';
import { brokenInvariant } from '@tickberg/validation';
import { rebuildCandles } from './mends';
import type { Report } from './report';
import { isIn, type Stretch } from './stretch';

export function describeCandle({
  exchange,
  symbol,
  startMicros,
}: Pick<Candle, 'exchange' | 'symbol' | 'startMicros'>): string {
  return `The candle of ${exchange} ${symbol} at ${formatTime(startMicros)}`;
}

/** A batch's candles of one period. Each is checked by itself, which does not depend on how far the job has come. */
export function storedCandles(batch: Batch, timeframe: Timeframe, period: Stretch, report: Report): Candle[] {
  const { widthMicros, table } = timeframe;
  const [ends, dates] = [batch.columns.window_end, batch.columns.window_date].map(numbersOf);
  const vwaps = wordsOf(batch.columns.vwap);
  const faultOf = (candle: Candle, row: number): string | undefined => {
    const { startMicros, quoteVolume, volume } = candle;
    if (startMicros !== floorTo(startMicros, widthMicros) || ends[row] !== startMicros + widthMicros)
      return `its window is not a whole ${timeframe.name}`;
    if (dates[row] !== dayOf(startMicros)) return 'its window_date is another day';
    const broken = brokenInvariant(candle);
    if (broken !== undefined) return broken;
    const twiceError = 2n * (quoteVolume - decimalAt(vwaps, row) * volume);
    const isRoundedHalfUp = twiceError >= -volume && twiceError < volume;
    return isRoundedHalfUp ? undefined : 'its vwap is not its quote volume over its volume';
  };
  return candlesOf(batch).filter((candle, row) => {
    if (!isIn(period, candle.startMicros)) return false;
    const fault = faultOf(candle, row);
    if (fault !== undefined)
      report.fault(
        'candle-invariant',
        table.name,
        `${describeCandle(candle)}: ${fault}.`,
        rebuildCandles(candle.startMicros),
      );
    return true;
  });
}
