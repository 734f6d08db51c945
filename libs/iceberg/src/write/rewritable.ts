import { IcebergError } from '../error';
import type { DataFile } from '../spec/manifest';
import type { Field } from '../spec/schema';
import type { Table } from '../table';

/** The column whose values would be lost if we wrote the file again, if there is one. */
export function opaqueColumnIn({ opaqueFields }: Table, file: DataFile): Field | undefined {
  return opaqueFields.find((field) => {
    const ids = Array.from(JSON.stringify(field).matchAll(/"(?:\w+-)?id":(\d+)/g), ([, id]) => Number(id));
    const nulls = (id: number): unknown => file.null_value_counts?.find(({ key }) => key === id)?.value;
    // Every engine that writes such a column records its size, whatever other statistics it keeps.
    const written = [...(file.column_sizes ?? []), ...(file.value_counts ?? [])].filter(({ key }) =>
      ids.includes(key),
    );
    return written.some(({ key }) => key !== field.id || nulls(key) !== file.record_count);
  });
}

export function refuseLossyRewrite(table: Table, file: DataFile): void {
  const field = opaqueColumnIn(table, file);
  if (field === undefined) return;
  throw new IcebergError(
    'unsupported',
    `${file.file_path} has to be written again, but it holds ${field.name}, whose type tickberg cannot write. Drop that column from ${table.name.name}.`,
  );
}
