import * as arrow from '@apache-arrow/ts';
import { lengthOf, type Batch, type Column } from './columns/column';
import { expandText } from './columns/concat';
import { decimalShape, isDecimal, isList, type Field, type FieldType } from './spec/schema';

// It is not in the index, so that Arrow loads only for those who ask for it.

/** Text is spelled out, so that every batch of a stream has one schema however its columns were stored. */
export function toRecordBatch({ length, columns }: Batch, fields: readonly Field[]): arrow.RecordBatch {
  const children = fields.map(({ name, type }) => toArrowData(columns[name], type));
  const arrowFields = fields.map(
    ({ name, required }, index) => new arrow.Field(name, children[index].type, !required),
  );
  return recordBatchOf(length, arrowFields, children);
}

export function recordBatchOf(
  length: number,
  fields: arrow.Field[],
  children: arrow.Data[],
): arrow.RecordBatch {
  const rows = arrow.makeData({ type: new arrow.Struct(fields), length, children });
  return new arrow.RecordBatch(new arrow.Schema(fields), rows);
}

export function toArrowData(column: Column, type: FieldType): arrow.Data {
  if (column.kind === 'dictionary') return toArrowData(expandText(column), type);
  const length = lengthOf(column);
  const common = { length, ...validityOf(column.nulls) };
  if (column.kind === 'list') {
    if (!isList(type)) throw new TypeError(`A list cannot be written as ${type}.`);
    const child = toArrowData(column.items, type.element);
    const element = new arrow.Field('element', child.type, !type['element-required']);
    return arrow.makeData({ ...common, type: new arrow.List(element), valueOffsets: column.offsets, child });
  }
  if (column.kind === 'bytes') {
    const buffers = { ...common, valueOffsets: column.offsets, data: column.bytes };
    return type === 'binary'
      ? arrow.makeData({ ...buffers, type: new arrow.Binary() })
      : arrow.makeData({ ...buffers, type: new arrow.Utf8() });
  }
  const { words } = column;
  if (type === 'boolean') {
    return arrow.makeData({ ...common, type: new arrow.Bool(), data: arrow.util.packBools(words) });
  }
  const arrowType = fixedType(type);
  const Values = arrowType.ArrayType as Int32ArrayConstructor;
  const values = new Values(words.buffer, words.byteOffset, words.byteLength / Values.BYTES_PER_ELEMENT);
  return new arrow.Data(arrowType, 0, length, common.nullCount, [undefined, values, common.nullBitmap]);
}

function fixedType(type: FieldType): arrow.DataType {
  if (isDecimal(type)) {
    const { precision, scale } = decimalShape(type);
    return new arrow.Decimal(scale, precision, 128);
  }
  switch (type) {
    case 'int':
      return new arrow.Int32();
    case 'long':
      return new arrow.Int64();
    case 'float':
      return new arrow.Float32();
    case 'double':
      return new arrow.Float64();
    case 'date':
      return new arrow.DateDay();
    case 'timestamp':
      return new arrow.TimestampMicrosecond();
    case 'timestamptz':
      return new arrow.TimestampMicrosecond('UTC');
    default:
      throw new TypeError(`Fixed-width values cannot be written as ${JSON.stringify(type)}.`);
  }
}

export function validityOf(nulls: Uint8Array | undefined): { nullCount: number; nullBitmap?: Uint8Array } {
  if (nulls === undefined) return { nullCount: 0 };
  const nullBitmap = new Uint8Array(((nulls.length + 63) >> 6) << 3);
  let nullCount = 0;
  for (let row = 0; row < nulls.length; row++) {
    if (nulls[row] === 1) nullCount++;
    else nullBitmap[row >> 3] |= 1 << (row & 7);
  }
  return { nullCount, nullBitmap };
}
