import avro from 'avsc';

/** The parts of avsc's reader that its types leave out. */
interface Tap {
  readonly buf: Buffer;
  readonly pos: number;
  readLong(): number;
  readString(): string;
}

interface Readable {
  _read(tap: Tap): unknown;
}

/**
 * A hook for one schema. avsc believes the count of an array or a map and reads on past the end of its bytes,
 * so one damaged number would hang it or exhaust its memory. With this, each item must use up some of the bytes.
 */
export function boundCollections(): avro.ForSchemaOptions['typeHook'] {
  const seen = new Set<unknown>();
  return (schema, options) => {
    const kind = (schema as { type?: unknown } | null)?.type;
    if ((kind !== 'array' && kind !== 'map') || seen.has(schema)) return undefined;
    seen.add(schema);
    const type = avro.Type.forSchema(schema, options);
    const { itemsType, valuesType } = type as unknown as Record<'itemsType' | 'valuesType', Readable>;
    const _read = (tap: Tap): unknown =>
      kind === 'array'
        ? readItems(tap, () => itemsType._read(tap))
        : Object.fromEntries(readItems(tap, () => [tap.readString(), valuesType._read(tap)]));
    // A type is frozen.
    return Object.create(type, { _read: { value: _read } }) as avro.Type;
  };
}

function readItems<Item>(tap: Tap, read: () => Item): Item[] {
  const items: Item[] = [];
  for (let count = tap.readLong(); count !== 0; count = tap.readLong()) {
    const start = tap.pos;
    // A negative count is followed by the block's size.
    if (count < 0) tap.readLong();
    if (!(Math.abs(count) <= tap.buf.length - start)) throw new Error('a count is damaged');
    for (let left = Math.abs(count), before = tap.pos; left > 0; left--, before = tap.pos) {
      items.push(read());
      if (!(tap.pos > before && tap.pos <= tap.buf.length)) throw new Error('a list is damaged');
    }
  }
  return items;
}
