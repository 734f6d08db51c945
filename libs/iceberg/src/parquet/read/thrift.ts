import { damaged, type Cursor } from './cursor';

const Type = { true: 1, false: 2, i32: 5, i64: 6, binary: 8, list: 9, struct: 12 } as const;
const MAX_DEPTH = 16;

type Item = boolean | number | Buffer | Struct | Item[];

/** A struct in Thrift's compact protocol, of the types that our writer uses. A field that is not as asked is damage. */
export class Struct {
  private readonly fields: (Item | undefined)[] = [];

  constructor(cursor: Cursor, depth = 0) {
    for (let id = 0, header = cursor.byte(); header !== 0; header = cursor.byte()) {
      if (header < 16) throw damaged();
      id += header >> 4;
      const type = header & 15;
      this.fields[id] = type <= Type.false ? type === Type.true : readItem(cursor, type, depth + 1);
    }
  }

  has(id: number): boolean {
    return this.fields[id] !== undefined;
  }

  count(id: number): number {
    return asCount(this.fields[id]);
  }

  counts(id: number): number[] {
    return this.list(id).map(asCount);
  }

  bytes(id: number): Buffer {
    const field = this.fields[id];
    if (!Buffer.isBuffer(field)) throw damaged();
    return field;
  }

  struct(id: number): Struct {
    return asStruct(this.fields[id]);
  }

  structs(id: number): Struct[] {
    return this.list(id).map(asStruct);
  }

  private list(id: number): Item[] {
    const field = this.fields[id];
    if (!Array.isArray(field)) throw damaged();
    return field;
  }
}

function asCount(item: Item | undefined): number {
  if (!Number.isSafeInteger(item)) throw damaged();
  return item as number;
}

function asStruct(item: Item | undefined): Struct {
  if (!(item instanceof Struct)) throw damaged();
  return item;
}

function readItem(cursor: Cursor, type: number, depth: number): Item {
  // Zigzag coding doubles a count. A negative number, which none should be, is left with a fraction.
  if (type === Type.i32 || type === Type.i64) return cursor.varint() / 2;
  if (type === Type.binary) return cursor.take(cursor.varint());
  if (depth > MAX_DEPTH) throw damaged();
  if (type === Type.struct) return new Struct(cursor, depth);
  if (type !== Type.list) throw damaged();
  const header = cursor.byte();
  const length = header >> 4 === 15 ? cursor.varint() : header >> 4;
  const items: Item[] = [];
  while (items.length < length) items.push(readItem(cursor, header & 15, depth + 1));
  return items;
}
