import * as arrow from '@apache-arrow/ts';
import * as parquet from 'parquet-wasm/node';
import { constantColumn } from '../columns/build';
import type { Batch } from '../columns/column';
import { unreadable } from '../error';
import type { Field } from '../spec/schema';
import { fromArrowData } from './from-arrow';
import { FIELD_ID_KEY } from './to-arrow';

/** A Parquet file's columns, found by field id, a row group at a time. A column that it lacks is null. */
export async function* decodeParquet(
  bytes: Uint8Array,
  fields: readonly Field[],
  path: string,
): AsyncGenerator<Batch> {
  let file: parquet.ParquetFile | undefined;
  try {
    file = await parquet.ParquetFile.fromFile(blobOver(bytes));
    const storedNames = namesById(file);
    const columns = fields.flatMap(({ id }) => storedNames.get(id) ?? []);
    for (const [group, length] of rowGroupLengths(file).entries()) {
      if (length === 0) continue;
      const stored =
        columns.length === 0
          ? undefined
          : arrow.tableFromIPC(
              (await file.read({ columns, rowGroups: [group], batchSize: length })).intoIPCStream(),
            );
      const decoded = fields.map(({ id, name, type }) => {
        const storedName = storedNames.get(id);
        const data: arrow.Data | undefined =
          storedName === undefined ? undefined : stored?.getChild(storedName)?.data[0];
        return [
          name,
          data === undefined ? constantColumn(type, null, length) : fromArrowData(data, type),
        ] as const;
      });
      yield { length, columns: Object.fromEntries(decoded) };
    }
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    file?.free();
  }
}

/** The part of a Blob that parquet-wasm uses. A real one would copy the file, and then each range twice. */
function blobOver(bytes: Uint8Array): Blob {
  const blob = {
    size: bytes.length,
    slice: (start: number, end: number): Blob => blobOver(bytes.subarray(start, end)),
    arrayBuffer: (): Promise<ArrayBufferLike> => Promise.resolve(new Uint8Array(bytes).buffer),
  };
  return blob as unknown as Blob;
}

function namesById(file: parquet.ParquetFile): Map<number, string> {
  const { fields } = arrow.tableFromIPC(file.schema().intoIPCStream()).schema;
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
