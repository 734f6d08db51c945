import { Lru } from '../../lru';
import { decimalShape, isDecimal, isList, type Field, type FieldType } from '../../spec/schema';
import { FIELD_ID_KEY } from '../field-id';
import { encodeFlatBuffer, table, type FlatTable } from './flatbuffer';
import { elementOf } from './schema';

// The tables and numbers here are those of Schema.fbs and Message.fbs, in Arrow's specification.

const Type = {
  int: 2,
  float: 3,
  binary: 4,
  utf8: 5,
  bool: 6,
  decimal: 7,
  date: 8,
  timestamp: 10,
  list: 12,
} as const;
const Precision = { single: 1, double: 2 } as const;
const VERSION_5 = 4;
const SCHEMA_MESSAGE = 1;
const LITTLE_ENDIAN = 0;
const DAYS = 0;
const MICROSECONDS = 2;
const SIGNED = 1;
const CONTINUATION = -1;

/** Making one costs a third of what a small file does. */
const made = new Lru<string>(1 << 20);

/** The value of `HINT_KEY`, from which our reader gives back as a dictionary each text field that `isCoded`. */
export function arrowSchemaOf(fields: readonly Field[], isCoded: readonly boolean[]): string {
  const key = JSON.stringify([fields, isCoded]);
  const schema = made.get(key) ?? encodeSchema(fields, isCoded);
  made.set(key, schema, key.length + schema.length);
  return schema;
}

function encodeSchema(fields: readonly Field[], isCoded: readonly boolean[]): string {
  const arrowFields = fields.map((field, index) => arrowField(field, isCoded[index]));
  const message = encodeFlatBuffer(table(VERSION_5, SCHEMA_MESSAGE, table(LITTLE_ENDIAN, arrowFields)));
  const prefix = Buffer.from(Int32Array.of(CONTINUATION, message.length).buffer);
  return Buffer.concat([prefix, message]).toString('base64');
}

function arrowField({ id, name, required, type }: Field, isCoded: boolean): FlatTable {
  const dictionary = isCoded && type === 'string' ? table(BigInt(id), table(32, SIGNED)) : undefined;
  const children = isList(type) ? [arrowField(elementOf(type), false)] : [];
  const metadata = [table(FIELD_ID_KEY, String(id))];
  return table(name, Number(!required), ...arrowType(type), dictionary, children, metadata);
}

function arrowType(type: FieldType): [number, FlatTable] {
  if (isList(type)) return [Type.list, table()];
  if (isDecimal(type)) {
    const { precision, scale } = decimalShape(type);
    return [Type.decimal, table(precision, scale)];
  }
  switch (type) {
    case 'boolean':
      return [Type.bool, table()];
    case 'int':
      return [Type.int, table(32, SIGNED)];
    case 'long':
      return [Type.int, table(64, SIGNED)];
    case 'float':
      return [Type.float, table(Precision.single)];
    case 'double':
      return [Type.float, table(Precision.double)];
    case 'date':
      return [Type.date, table(DAYS)];
    case 'timestamp':
      return [Type.timestamp, table(MICROSECONDS)];
    case 'timestamptz':
      return [Type.timestamp, table(MICROSECONDS, 'UTC')];
    case 'string':
      return [Type.utf8, table()];
    case 'binary':
      return [Type.binary, table()];
  }
}
