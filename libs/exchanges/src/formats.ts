import { exportedTrades } from './any/exported';
import { anyTrades } from './any/layout';
import { avroTrades } from './avro/format';
import { CONNECTORS } from './connectors';
import type { Format } from './format';
import { csvFormat } from './layouts/csv';
import { jsonArrayFormat, jsonLinesFormat } from './layouts/json-table';
import { silverTrade } from './silver-trade';
import { tardisCsv } from './tardis/csv';

/** Of two that fit a file equally well, the first is its format. */
export const VENUE_FORMATS: readonly Format[] = [
  ...CONNECTORS.map(({ socket }) => socket.format),
  ...CONNECTORS.flatMap(({ fileFormats = [], rest }) => [...fileFormats, rest.format]),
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
