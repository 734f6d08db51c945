import { exportedTrades } from './any/exported';
import { anyTrades } from './any/layout';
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
import { csvFormat } from './layouts/csv';
import { framesFormat, type FrameDialect } from './layouts/frames';
import { jsonArrayFormat, jsonLinesFormat } from './layouts/json-table';
import { silverTrade } from './silver-trade';
import { tardisCsv } from './tardis/csv';

export const DIALECTS: readonly FrameDialect[] = [binanceFrames, krakenFrames, coinbaseFrames];

export const VENUE_FORMATS: readonly Format[] = [
  ...DIALECTS.map(framesFormatOf),
  binanceTradesCsv,
  binanceAggregatesCsv,
  binanceRest,
  krakenCsv,
  krakenRest,
  coinbaseRest,
  tardisCsv,
];

/** No venue's own: their records may be of any venues. The first that fits a file is its format. */
export const OPEN_FORMATS: readonly Format[] = [
  csvFormat('tickberg-csv', exportedTrades),
  jsonLinesFormat('tickberg-ndjson', exportedTrades),
  jsonArrayFormat('tickberg-json', exportedTrades),
  csvFormat('any-csv', anyTrades),
  jsonLinesFormat('any-ndjson', anyTrades),
  jsonArrayFormat('any-json', anyTrades),
];

const FORMATS = [...VENUE_FORMATS, ...OPEN_FORMATS, avroTrades, silverTrade];

export function formatNamed(name: string): Format | undefined {
  return FORMATS.find((format) => format.name === name);
}

export function framesFormatOf(dialect: FrameDialect): Format {
  return framesFormat(dialect, DIALECTS);
}
