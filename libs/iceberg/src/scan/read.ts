import type { Batch, Column } from '../columns/column';
import { IcebergError } from '../error';
import { isList, type Field } from '../spec/schema';
import type { Table } from '../table';
import { filterRows, type Filter } from './filter';
import { planFiles, type FileTask } from './plan';

export interface ReadOptions<Name extends string> {
  /** Every column when left out. */
  readonly columns?: readonly Name[];
  readonly filter?: Filter;
}

/** The table's matching rows, in no promised order. No batch is empty. */
export async function* scanTable<Name extends string = string>(
  table: Table,
  options: ReadOptions<Name> = {},
): AsyncGenerator<Batch<Name>> {
  for (const task of await planFiles(table, options)) yield* readFile(table, task, options);
}

/** A file's matching rows, in the file's order. No batch is empty. */
export async function* readFile<Name extends string = string>(
  table: Table,
  task: FileTask,
  { columns, filter = {} }: ReadOptions<Name> = {},
): AsyncGenerator<Batch<Name>> {
  const wanted = columns ?? table.schema.fields.map(({ name }) => name);
  const filtered = Object.keys(filter).filter((name) => filter[name] !== undefined);
  const fields = [...new Set([...wanted, ...filtered])].map((name) => table.field(name));
  for await (const stored of storedBatches(table, task, fields)) {
    const batch = filterRows(stored, fields, filter);
    if (batch.length > 0) yield project(batch, wanted);
  }
}

async function* storedBatches(
  table: Table,
  { file }: FileTask,
  fields: readonly Field[],
): AsyncGenerator<Batch> {
  const cached = table.warehouse.batches.get(file.file_path);
  if (
    cached !== undefined &&
    fields.every((field) => field.name in cached.columns && isUnchanged(table, field))
  ) {
    yield project(
      cached,
      fields.map(({ name }) => name),
    );
    return;
  }
  if (file.file_format.toUpperCase() !== 'PARQUET') {
    throw new IcebergError('unsupported', `${file.file_path} is ${file.file_format}; only Parquet is read.`);
  }
  const [{ decodeParquet }, bytes] = await Promise.all([
    import('../parquet/decode'),
    table.warehouse.storage.read(file.file_path),
  ]);
  yield* decodeParquet(bytes, fields, file.file_path);
}

/** Cached columns go by name, which is safe only while the name has never meant anything else. */
function isUnchanged({ metadata }: Table, { id, name, type }: Field): boolean {
  return metadata.schemas.every(({ fields }) =>
    fields.every((old) => old.name !== name || (old.id === id && (isList(type) || old.type === type))),
  );
}

function project(batch: Batch, names: readonly string[]): Batch {
  const columns: Record<string, Column> = {};
  for (const name of names) columns[name] = batch.columns[name];
  return { length: batch.length, columns };
}
