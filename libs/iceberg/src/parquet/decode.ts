import * as arrow from '@apache-arrow/ts';
import * as parquet from 'parquet-wasm/node';
import { constantColumn } from '../columns/build';
import type { Batch } from '../columns/column';
import { unreadable } from '../error';
import type { Field } from '../spec/schema';
import { Feed } from './feed';
import { FIELD_ID_KEY } from './field-id';
import { fromArrowData } from './from-arrow';
import { sourceOver, type ByteSource } from './source';

/** A Parquet file's columns, found by field id, a row group at a time. A column that it lacks is null. */
export async function* decodeParquet(
  source: ByteSource | Uint8Array,
  fields: readonly Field[],
  path: string,
): AsyncGenerator<Batch> {
  const feed = new Feed('read' in source ? source : sourceOver(source));
  let file: parquet.ParquetFile | undefined;
  try {
    file = await feed.guard(parquet.ParquetFile.fromFile(feed.blob));
    const storedNames = namesById(file);
    const columns = fields.flatMap(({ id }) => storedNames.get(id) ?? []);
    for (const [group, length] of rowGroupLengths(file).entries()) {
      if (length === 0) continue;
      const stored =
        columns.length === 0
          ? undefined
          : dataByName(await feed.guard(file.read({ columns, rowGroups: [group], batchSize: length })));
      const decoded = fields.map(({ id, name, type }) => {
        const storedName = storedNames.get(id);
        const data = storedName === undefined ? undefined : stored?.get(storedName);
        return [
          name,
          data === undefined ? constantColumn(type, null, length) : fromArrowData(data, type),
        ] as const;
      });
      yield { length, columns: Object.fromEntries(decoded) };
    }
  } catch (error) {
    throw feed.storageError ?? unreadable(path, error);
  } finally {
    if (!feed.isAbandoned) file?.free();
  }
}

/** For a table of one batch. An Arrow table's schemas and vectors would cost a small file more than its rows do. */
function dataByName(table: parquet.Table): Map<string, arrow.Data> {
  const [{ schema, data }] = arrow.RecordBatchReader.from(table.intoIPCStream());
  return new Map(schema.fields.map(({ name }, index) => [name, data.children[index]]));
}

function namesById(file: parquet.ParquetFile): Map<number, string> {
  const { fields } = arrow.RecordBatchReader.from(file.schema().intoIPCStream()).open().schema;
  if (!fields.some(({ metadata }) => metadata.has(FIELD_ID_KEY)))
    throw new Error('its columns have no field ids');
  return new Map(fields.map(({ name, metadata }) => [Number(metadata.get(FIELD_ID_KEY)), name]));
}

function rowGroupLengths(file: parquet.ParquetFile): number[] {
  const metadata = file.metadata();
  const groups = metadata.rowGroups();
  const lengths = groups.map((group) => group.numRows());
  for (const handle of [metadata, ...groups]) handle.free();
  return lengths;
}
