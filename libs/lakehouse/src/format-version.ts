import type { Properties, Table } from '@tickberg/iceberg';
import { TickbergError } from '@tickberg/schema';

const VERSION_KEY = 'tickberg.format-version';
/** Of what we keep in a table beyond Iceberg's own format: its columns' meanings, and its properties. */
const FORMAT_VERSION = 1;

export const FORMAT_PROPERTIES: Properties = { [VERSION_KEY]: String(FORMAT_VERSION) };

export function refuseNewerFormat(table: Table): Table {
  const version = table.property(VERSION_KEY);
  if (version === undefined || Number(version) <= FORMAT_VERSION) return table;
  throw new TickbergError(
    'input',
    `${table.name.name} has tickberg's format ${version}, and this version knows only up to ${FORMAT_VERSION}. Upgrade tickberg to use this warehouse.`,
  );
}
