import type { Sink } from './sink';

/** Fields by their ids, which are at most 15. */
type Fields = Readonly<Record<number, Thrift | undefined>>;

const Type = { true: 1, false: 2, i32: 5, i64: 6, binary: 8, list: 9, struct: 12 } as const;

/** A value in Thrift's compact protocol, in which Parquet's page headers and footer are written. */
export type Thrift =
  | { readonly type: typeof Type.true | typeof Type.false; readonly content: undefined }
  | { readonly type: typeof Type.i32 | typeof Type.i64; readonly content: number }
  | { readonly type: typeof Type.binary; readonly content: Uint8Array }
  | { readonly type: typeof Type.list; readonly content: readonly Thrift[] }
  | { readonly type: typeof Type.struct; readonly content: Fields | Uint8Array };

/** Only as a struct's field, whose header holds the value. */
export function bool(value: boolean): Thrift {
  return { type: value ? Type.true : Type.false, content: undefined };
}

export function i32(count: number): Thrift {
  return { type: Type.i32, content: count };
}

export function i64(count: number): Thrift {
  return { type: Type.i64, content: count };
}

export function binary(value: Uint8Array | string): Thrift {
  return { type: Type.binary, content: typeof value === 'string' ? Buffer.from(value) : value };
}

export function list(items: readonly Thrift[]): Thrift {
  return { type: Type.list, content: items };
}

export function struct(fields: Fields): Thrift {
  return { type: Type.struct, content: fields };
}

/** The same struct as one run of bytes, which is far less to keep than its parts. */
export function flattened(value: Thrift, scratch: Sink): Thrift {
  writeThrift(scratch.clear(), value);
  return { type: Type.struct, content: new Uint8Array(scratch.written) };
}

export function writeThrift(sink: Sink, { type, content }: Thrift): void {
  // Nothing that Parquet counts is negative, so zigzag coding is doubling.
  if (type === Type.i32 || type === Type.i64) sink.varint(2 * content);
  else if (type === Type.binary) {
    sink.varint(content.length);
    sink.append(content);
  } else if (type === Type.list) {
    sink.byte((Math.min(content.length, 15) << 4) | (content.at(0)?.type ?? Type.struct));
    if (content.length >= 15) sink.varint(content.length);
    for (const item of content) writeThrift(sink, item);
  } else if (type === Type.struct) {
    if (content instanceof Uint8Array) sink.append(content);
    else writeFields(sink, content);
  }
}

function writeFields(sink: Sink, fields: Fields): void {
  for (let id = 1, previous = 0; id <= 15; id++) {
    const field = fields[id];
    if (field === undefined) continue;
    sink.byte(((id - previous) << 4) | field.type);
    writeThrift(sink, field);
    previous = id;
  }
  sink.byte(0);
}
