import { avroTrades } from './avro/format';
import { binanceAggregatesCsv, binanceTradesCsv } from './binance/csv';
import { binanceFrames } from './binance/frames';
import { binanceRest } from './binance/rest';
import { coinbaseFrames } from './coinbase/frames';
import { coinbaseRest } from './coinbase/rest';
import type { Format } from './format';
import { krakenCsv } from './kraken/csv';
import { krakenFrames } from './kraken/frames';
import { krakenRest } from './kraken/rest';
import { framesFormat, type FrameDialect } from './layouts/frames';
import { silverTrade } from './silver-trade';
import { tardisCsv } from './tardis/csv';

export const DIALECTS: readonly FrameDialect[] = [binanceFrames, krakenFrames, coinbaseFrames];

export const FORMATS: readonly Format[] = [
  ...DIALECTS.map(framesFormatOf),
  binanceTradesCsv,
  binanceAggregatesCsv,
  binanceRest,
  krakenCsv,
  krakenRest,
  coinbaseRest,
  tardisCsv,
  avroTrades,
  silverTrade,
];

export function formatNamed(name: string): Format | undefined {
  return FORMATS.find((format) => format.name === name);
}

export function framesFormatOf(dialect: FrameDialect): Format {
  return framesFormat(dialect, DIALECTS);
}
