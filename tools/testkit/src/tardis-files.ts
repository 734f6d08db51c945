import { TARDIS_HEADER } from './lines';
import type { Scratch } from './scratch';

/** A file for each venue among these rows, since a file holds one venue's. */
export function tardisFiles(scratch: Scratch, rows: readonly string[]): string[] {
  const venueOf = (row: string): string => row.slice(0, row.indexOf(','));
  return [...new Set(rows.map(venueOf))].map((venue) =>
    scratch.file('trades.csv', [TARDIS_HEADER, ...rows.filter((row) => venueOf(row) === venue)]),
  );
}
