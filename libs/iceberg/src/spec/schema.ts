export type PrimitiveType =
  | 'boolean'
  | 'int'
  | 'long'
  | 'float'
  | 'double'
  | 'date'
  | 'timestamp'
  | 'timestamptz'
  | 'string'
  | 'binary'
  | `decimal(${string})`;

export interface ListType {
  readonly type: 'list';
  readonly 'element-id': number;
  readonly element: PrimitiveType;
  readonly 'element-required': boolean;
}

export type FieldType = PrimitiveType | ListType;

export interface Field {
  readonly id: number;
  readonly name: string;
  readonly required: boolean;
  readonly type: FieldType;
  readonly doc?: string;
}

export interface Schema {
  readonly type: 'struct';
  readonly 'schema-id': number;
  readonly fields: readonly Field[];
}

/** A 64-bit integer: a number while that is exact, a bigint beyond. So `===` and `<` both work. */
export type Long = number | bigint;

/** One cell. A decimal is its unscaled bigint, a date its days and a timestamp its microseconds since 1970. */
export type Scalar = boolean | number | bigint | string | Uint8Array;
export type Value = Scalar | null | readonly Value[];

export function toLong(value: bigint): Long {
  const approximate = Number(value);
  return Number.isSafeInteger(approximate) ? approximate : value;
}

export function isList(type: FieldType): type is ListType {
  return typeof type === 'object' && type.type === 'list';
}

export function isDecimal(type: FieldType): type is `decimal(${string})` {
  return typeof type === 'string' && type.startsWith('decimal(');
}

/** False for the rest of Iceberg's types, such as maps, structs and UUIDs, which only another engine would add. */
export function isKnownType(type: FieldType): boolean {
  if (isList(type)) return typeof type.element === 'string' && isKnownType(type.element);
  return (
    typeof type === 'string' &&
    /^(boolean|int|long|float|double|date|timestamp(tz)?|string|binary|decimal\(.*)$/.test(type)
  );
}

export function decimalShape(type: `decimal(${string})`): { precision: number; scale: number } {
  const [precision, scale] = type.slice('decimal('.length, -1).split(',').map(Number);
  return { precision, scale };
}

export function highestFieldId(schema: Schema): number {
  return Math.max(
    ...schema.fields.flatMap(({ id, type }) => (isList(type) ? [id, type['element-id']] : [id])),
  );
}
