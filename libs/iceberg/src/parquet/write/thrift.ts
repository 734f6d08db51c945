import type { Sink } from './sink';

/** A value in Thrift's compact protocol, in which Parquet's page headers and footer are written. */
export interface Thrift {
  readonly type: number;
  readonly write: (sink: Sink) => void;
}

const Type = { true: 1, false: 2, i32: 5, i64: 6, binary: 8, list: 9, struct: 12 } as const;

/** Only as a struct's field, whose header holds the value. */
export function bool(value: boolean): Thrift {
  return { type: value ? Type.true : Type.false, write: () => undefined };
}

/** Nothing that Parquet counts is negative, so zigzag coding is doubling. */
export function i32(count: number): Thrift {
  return { type: Type.i32, write: (sink) => sink.varint(2 * count) };
}

export function i64(count: number): Thrift {
  return { type: Type.i64, write: (sink) => sink.varint(2 * count) };
}

export function binary(value: Uint8Array | string): Thrift {
  const bytes = typeof value === 'string' ? Buffer.from(value) : value;
  const write = (sink: Sink): void => {
    sink.varint(bytes.length);
    sink.append(bytes);
  };
  return { type: Type.binary, write };
}

export function list(items: readonly Thrift[]): Thrift {
  const write = (sink: Sink): void => {
    sink.byte((Math.min(items.length, 15) << 4) | (items.at(0)?.type ?? Type.struct));
    if (items.length >= 15) sink.varint(items.length);
    for (const item of items) item.write(sink);
  };
  return { type: Type.list, write };
}

/** Fields by their ids, which are at most 15. */
export function struct(fields: Readonly<Record<number, Thrift | undefined>>): Thrift {
  const write = (sink: Sink): void => {
    for (let id = 1, previous = 0; id <= 15; id++) {
      const field = fields[id];
      if (field === undefined) continue;
      sink.byte(((id - previous) << 4) | field.type);
      field.write(sink);
      previous = id;
    }
    sink.byte(0);
  };
  return { type: Type.struct, write };
}

/** The same value as one run of bytes, which is far less to keep than its parts. */
export function flattened(value: Thrift, scratch: Sink): Thrift {
  value.write(scratch.clear());
  const bytes = new Uint8Array(scratch.written);
  return { type: value.type, write: (sink) => sink.append(bytes) };
}
