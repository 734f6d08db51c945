import { isTimezone, parseColumnMap, type FileHints } from '@tickberg/exchanges';
import { TickbergError } from '@tickberg/schema';

/** The flags of `import`, with `--map` as it was typed, once for each time that it was given. */
export interface FileFlags extends Omit<FileHints, 'map'> {
  readonly map?: readonly string[] | undefined;
}

export function hintsFrom({ exchange, symbol, map, timezone, dateOrder }: FileFlags): FileHints {
  if (timezone !== undefined && !isTimezone(timezone))
    throw new TickbergError(
      'usage',
      `--timezone takes UTC, a place such as Europe/Berlin or an offset such as +02:00, not ${timezone}.`,
    );
  return { exchange, symbol, timezone, dateOrder, map: map && parseColumnMap(map.join()) };
}
