import { Content, statistic, type DataFile } from './manifest';
import type { Field } from './schema';

export const DELETED_PATH: Field = { id: 2147483546, name: 'file_path', required: true, type: 'string' };
export const DELETED_POSITION: Field = { id: 2147483545, name: 'pos', required: true, type: 'long' };
export const POSITION_DELETE_FIELDS: readonly Field[] = [DELETED_PATH, DELETED_POSITION];

/** The one data file that a position delete file is about, where its writer said or its bounds show it. */
export function referencedPath(file: DataFile): string | undefined {
  if (file.content !== Content.positionDeletes) return undefined;
  if (file.referenced_data_file) return file.referenced_data_file;
  const lower = statistic(file.lower_bounds, DELETED_PATH);
  const upper = statistic(file.upper_bounds, DELETED_PATH);
  return lower !== undefined && upper?.equals(lower) ? lower.toString() : undefined;
}
