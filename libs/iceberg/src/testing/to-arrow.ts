import * as arrow from '@apache-arrow/ts';
import { lengthOf, type Batch, type Column } from '../columns/column';
import { expandText } from '../columns/concat';
import { IcebergError } from '../error';
import { FIELD_ID_KEY } from '../parquet/field-id';
import { decimalShape, isDecimal, isList, type Field, type FieldType } from '../spec/schema';

/** The batch as an Arrow IPC stream whose fields carry their Iceberg ids. */
export function toArrowStream(batch: Batch, fields: readonly Field[]): Uint8Array {
  const children = fields.map(({ name, type, required }) => {
    const data = toData(batch.columns[name], type);
    if (required && data.nullCount > 0)
      throw new IcebergError('corrupt', `The required column ${name} has a null.`);
    return data;
  });
  const arrowFields = fields.map(({ id, name, required }, index) =>
    arrowField(id, name, required, children[index]),
  );
  const rows = arrow.makeData({ type: new arrow.Struct(arrowFields), length: batch.length, children });
  return arrow.tableToIPC(
    new arrow.Table(new arrow.RecordBatch(new arrow.Schema(arrowFields), rows)),
    'stream',
  );
}

function arrowField(id: number, name: string, required: boolean, data: arrow.Data): arrow.Field {
  return new arrow.Field(name, data.type, !required, new Map([[FIELD_ID_KEY, String(id)]]));
}

function toData(column: Column, type: FieldType): arrow.Data {
  const length = lengthOf(column);
  const common = { length, ...validityOf(column.nulls) };
  if (column.kind === 'list') {
    if (!isList(type)) throw new TypeError(`A list cannot be written as ${type}.`);
    const child = toData(
      column.items.kind === 'dictionary' ? expandText(column.items) : column.items,
      type.element,
    );
    const element = arrowField(type['element-id'], 'element', type['element-required'], child);
    return arrow.makeData({ ...common, type: new arrow.List(element), valueOffsets: column.offsets, child });
  }
  if (column.kind === 'dictionary') {
    const dictionary = arrow.vectorFromArray(column.values, new arrow.Utf8());
    const dictionaryType = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32());
    return arrow.makeData({ ...common, type: dictionaryType, data: column.codes, dictionary });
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
