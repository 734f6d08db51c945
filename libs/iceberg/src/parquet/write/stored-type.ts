import { IcebergError } from '../../error';
import { decimalShape, isDecimal, type PrimitiveType } from '../../spec/schema';

/** Parquet's physical types. */
export const Physical = {
  boolean: 0,
  int32: 1,
  int64: 2,
  float: 4,
  double: 5,
  bytes: 6,
  fixedBytes: 7,
} as const;

export interface StoredType {
  readonly physical: number;
  /** Of one value, rounded up. 0 where it varies. */
  readonly sizeBytes: number;
}

const INT32: StoredType = { physical: Physical.int32, sizeBytes: 4 };
const INT64: StoredType = { physical: Physical.int64, sizeBytes: 8 };

/** How Iceberg's specification has a type stored in Parquet. */
export function storedTypeOf(type: PrimitiveType): StoredType {
  if (isDecimal(type)) {
    const { precision } = decimalShape(type);
    if (precision <= 18) return precision <= 9 ? INT32 : INT64;
    return { physical: Physical.fixedBytes, sizeBytes: Math.ceil((precision * Math.log2(10) + 1) / 8) };
  }
  switch (type) {
    case 'boolean':
      return { physical: Physical.boolean, sizeBytes: 1 };
    case 'int':
    case 'date':
      return INT32;
    case 'long':
    case 'timestamp':
    case 'timestamptz':
      return INT64;
    case 'float':
      return { physical: Physical.float, sizeBytes: 4 };
    case 'double':
      return { physical: Physical.double, sizeBytes: 8 };
    case 'string':
    case 'binary':
      return { physical: Physical.bytes, sizeBytes: 0 };
    default:
      throw new IcebergError('unsupported', `Columns of type ${JSON.stringify(type)} are not supported.`);
  }
}
