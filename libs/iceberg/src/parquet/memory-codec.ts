import { constantColumn } from '../columns/build';
import type { Batch } from '../columns/column';
import { concatBatches } from '../columns/concat';
import { unreadable } from '../error';
import { filterRows, withTested } from '../scan/filter';
import type { Field } from '../spec/schema';
import type { Codec } from './codec';
import type { EncodedFile } from './encoder';
import { statisticsOf } from './statistics';

const BYTES_A_ROW = 8;

/**
 * For simulations, in which Parquet would be nearly all the time. A file is the number of a batch that is kept
 * here, padded to a likely size.
 */
export function memoryCodec(): Codec {
  const files: Batch[] = [];
  const encode = (batch: Batch, fields: readonly Field[]): EncodedFile => {
    const bytes = Buffer.alloc(4 + BYTES_A_ROW * batch.length);
    bytes.writeUInt32LE(files.push(batch) - 1);
    return { bytes, statistics: statisticsOf(batch, fields) };
  };
  return {
    encode: (batch, fields) => Promise.resolve(encode(batch, fields)),
    async *decode(source, fields, path, conditions = []) {
      const bytes = Buffer.from(await source.read(0, source.sizeBytes));
      const batch = bytes.length < 4 ? undefined : files.at(bytes.readUInt32LE());
      if (batch === undefined || bytes.length !== 4 + BYTES_A_ROW * batch.length)
        throw unreadable(path, 'it is cut short');
      const { length, columns } = batch;
      const wanted = withTested(fields, conditions).map(
        ({ name, type }) => [name, columns[name] ?? constantColumn(type, null, length)] as const,
      );
      yield filterRows({ length, columns: Object.fromEntries(wanted) }, fields, conditions);
    },
    newBuilder(fields) {
      const parts: Batch[] = [];
      return Promise.resolve({
        get rowCount() {
          return parts.reduce((sum, { length }) => sum + length, 0);
        },
        add: (batch) => void parts.push(batch),
        finish: () => encode(concatBatches(parts), fields),
      });
    },
  };
}
