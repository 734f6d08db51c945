import { IcebergError, unreadable } from '../error';
import { parseExactJson } from '../spec/json';
import { toTableMetadata, type TableMetadata } from '../spec/metadata';
import { applyUpdate, meets, type TableRequirement, type TableUpdate } from '../spec/update';
import type { TableName } from './catalog';

// For the catalogs with no server, which work out each version of a table's metadata themselves.

export const KEPT_VERSIONS = 50;

/** Fails with the kind `conflict` when a requirement does not hold. */
export function updated(
  table: TableName,
  base: TableMetadata,
  requirements: readonly TableRequirement[],
  updates: readonly TableUpdate[],
): TableMetadata {
  if (!requirements.every((requirement) => meets(base, requirement)))
    throw new IcebergError('conflict', `Another writer changed ${table.name}.`);
  return updates.reduce(applyUpdate, base);
}

/** The log of the version after `base`, whose own file is at `path`. */
export function logAfter(base: TableMetadata, path: string): TableMetadata['metadata-log'] {
  const entry = { 'metadata-file': path, 'timestamp-ms': base['last-updated-ms'] };
  return [...base['metadata-log'], entry].slice(1 - KEPT_VERSIONS);
}

export function parseMetadata(bytes: Buffer, path: string): TableMetadata {
  let json: unknown;
  try {
    json = parseExactJson(bytes.toString());
  } catch (error) {
    throw unreadable(path, error);
  }
  return toTableMetadata(json, path);
}
