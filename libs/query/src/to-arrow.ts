import * as arrow from '@apache-arrow/ts';
import {
  bytesColumn,
  decimalShape,
  isDecimal,
  isList,
  takeColumn,
  type Batch,
  type Column,
  type Field,
  type FieldType,
} from '@tickberg/iceberg';

export function toRecordBatch({ length, columns }: Batch, fields: readonly Field[]): arrow.RecordBatch {
  const children = fields.map(({ name, type }) => toData(columns[name], type, length));
  const arrowFields = fields.map(
    ({ name, required }, index) => new arrow.Field(name, children[index].type, !required),
  );
  const rows = arrow.makeData({ type: new arrow.Struct(arrowFields), length, children });
  return new arrow.RecordBatch(new arrow.Schema(arrowFields), rows);
}

function toData(column: Column, type: FieldType, length: number): arrow.Data {
  const common = { length, ...validityOf(column.nulls) };
  if (column.kind === 'list') {
    if (!isList(type)) throw new TypeError(`A list cannot be written as ${type}.`);
    const child = toData(column.items, type.element, column.offsets[length]);
    const element = new arrow.Field('element', child.type, !type['element-required']);
    return arrow.makeData({ ...common, type: new arrow.List(element), valueOffsets: column.offsets, child });
  }
  if (column.kind === 'dictionary') {
    const values = bytesColumn([...column.values, ''].map((value) => Buffer.from(value)));
    return toData({ ...takeColumn(values, column.codes), nulls: column.nulls }, type, length);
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

function validityOf(nulls: Uint8Array | undefined): { nullCount: number; nullBitmap?: Uint8Array } {
  if (nulls === undefined) return { nullCount: 0 };
  const nullBitmap = new Uint8Array(((nulls.length + 63) >> 6) << 3);
  let nullCount = 0;
  for (let row = 0; row < nulls.length; row++) {
    if (nulls[row] === 1) nullCount++;
    else nullBitmap[row >> 3] |= 1 << (row & 7);
  }
  return { nullCount, nullBitmap };
}
