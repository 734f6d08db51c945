import { doubtAbout } from '../any/columns';
import { csvTables, isLikeTrade } from '../layouts/csv-table';
import { jsonTable } from '../layouts/json-table';
import { otherDataIn, otherDataInJson } from '../other-data';
import type { Sample } from '../sample';

const BY_NUMBER = 'Count them from 1, and give --map, such as --map time=1,price=2,quantity=3';

/** What a file is that no format knows, and what would make it readable. */
export function whyUnknown(sample: Sample): string {
  const { text, hints, grids } = sample;
  if (/^\s*(\[\s*\]\s*)?$/.test(text)) return 'it is empty';
  if (sample.bytes.subarray(0, 1024).includes(0)) return 'it is not text, gzip, zstd, zip, Parquet or Arrow';
  const json = jsonTable(sample);
  const table =
    json.header.length > 0
      ? json
      : csvTables(sample, [])
          .sort((a, b) => b.score - a.score)
          .at(0);
  const rows = table?.firstRows ?? grids.at(0)?.rows ?? [];
  const header = table?.header ?? [];
  const other = otherDataIn(header, rows) ?? (/^\s*[{[]/.test(text) ? otherDataInJson(text) : undefined);
  if (other !== undefined) return other;
  const isNamed = header.some((name) => /\D/.test(name));
  const doubt =
    isNamed || (table !== undefined && hints.map !== undefined) ? doubtAbout(header, rows, hints) : undefined;
  if (doubt !== undefined) return doubt;
  if (rows.some(isLikeTrade)) return `its columns have no names. ${BY_NUMBER}`;
  return "its format is unknown. tickberg reads the venues' archives, socket captures and REST replies, and tables of trades in CSV, JSON, Parquet or Arrow";
}
