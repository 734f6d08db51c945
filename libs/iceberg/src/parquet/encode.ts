import * as parquet from 'parquet-wasm/node';
import type { Batch, Column } from '../columns/column';
import { isDecimal, type Field } from '../spec/schema';
import type { EncodedFile } from './encoder';
import { statisticsOf } from './statistics';
import { toArrowStream } from './to-arrow';

/** Readers decode a row group at a time, so this bounds their memory. */
const ROW_GROUP_ROWS = 262_144;

export function encodeParquet(batch: Batch, fields: readonly Field[]): EncodedFile {
  // Each builder call consumes the builder, as `writeParquet` does both its arguments.
  let builder = new parquet.WriterPropertiesBuilder()
    .setCompression(parquet.Compression.ZSTD)
    .setMaxRowGroupSize(ROW_GROUP_ROWS)
    .setWriteBatchSize(8192)
    .setDictionaryEnabled(false)
    // The manifest holds the file's bounds. Parquet's own would add something only between row groups.
    .setStatisticsEnabled(
      batch.length > ROW_GROUP_ROWS ? parquet.EnabledStatistics.Chunk : parquet.EnabledStatistics.None,
    );
  for (const field of fields) builder = withEncoding(builder, field, batch.columns[field.name]);
  const table = parquet.Table.fromIPCStream(toArrowStream(batch, fields));
  return { bytes: parquet.writeParquet(table, builder.build()), statistics: statisticsOf(batch, fields) };
}

function withEncoding(
  builder: parquet.WriterPropertiesBuilder,
  { name, type }: Field,
  column: Column,
): parquet.WriterPropertiesBuilder {
  if (column.kind === 'dictionary' || isDecimal(type)) return builder.setColumnDictionaryEnabled(name, true);
  if (type === 'string') return builder.setColumnEncoding(name, parquet.Encoding.DELTA_BYTE_ARRAY);
  if (type === 'int' || type === 'long' || type === 'date' || type === 'timestamptz') {
    return builder.setColumnEncoding(name, parquet.Encoding.DELTA_BINARY_PACKED);
  }
  return builder;
}
