import type { Table } from '@tickberg/iceberg';

/** The properties whose keys begin with a prefix, each under the rest of its key. */
export function propertiesUnder({ metadata }: Table, prefix: string): [name: string, text: string][] {
  return Object.entries(metadata.properties)
    .filter(([key]) => key.startsWith(prefix))
    .map(([key, text]) => [key.slice(prefix.length), text]);
}

export function numbersUnder(table: Table, prefix: string): Record<string, number> {
  return Object.fromEntries(propertiesUnder(table, prefix).map(([name, text]) => [name, Number(text)]));
}
