import * as arrow from '@apache-arrow/ts';
import * as parquet from 'parquet-wasm/node';
import { recordBatchOf, toArrowData, validityOf } from '../arrow';
import type { Batch, Column } from '../columns/column';
import { FIELD_ID_KEY } from '../parquet/field-id';
import { isList, type Field, type FieldType } from '../spec/schema';

/** The batch as parquet-wasm writes it, which is what our own writer is held to. */
export function referenceParquet({ length, columns }: Batch, fields: readonly Field[]): Uint8Array {
  const children = fields.map(({ name, type }) => asStored(columns[name], type));
  const arrowFields = fields.map((field, index) => withId(field, children[index].type));
  const table = new arrow.Table(recordBatchOf(length, arrowFields, children));
  return parquet.writeParquet(parquet.Table.fromIPCStream(arrow.tableToIPC(table, 'stream')));
}

/** A dictionary stays one, and a list's element has its id. */
function asStored(column: Column, type: FieldType): arrow.Data {
  if (column.kind === 'dictionary') {
    return arrow.makeData({
      ...validityOf(column.nulls),
      length: column.codes.length,
      type: new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32()),
      data: column.codes,
      dictionary: arrow.vectorFromArray(column.values, new arrow.Utf8()),
    });
  }
  const data = toArrowData(column, type);
  if (!isList(type)) return data;
  const element = { id: type['element-id'], name: 'element', required: type['element-required'] };
  return data.clone(new arrow.List(withId(element, data.children[0].type)));
}

function withId({ id, name, required }: Omit<Field, 'type'>, type: arrow.DataType): arrow.Field {
  return new arrow.Field(name, type, !required, new Map([[FIELD_ID_KEY, String(id)]]));
}
