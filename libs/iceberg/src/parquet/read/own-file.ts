import { constantColumn } from '../../columns/build';
import type { Batch, Column } from '../../columns/column';
import { unreadable } from '../../error';
import { keepShape } from '../../keep-shape';
import { holdsThroughout, overlapsAny, passingRows, type Condition } from '../../scan/filter';
import { keepRows } from '../../columns/view';
import { decodeBound } from '../../spec/bounds';
import { isDecimal, isList, type Field } from '../../spec/schema';
import type { ByteSource } from '../source';
import { Physical, storedTypeOf } from '../write/stored-type';
import { Encoding, readColumn } from './column';
import { bufferOver, Cursor, damaged } from './cursor';
import { readOwnFooter, type Chunk, type Footer, type Leaf, type RowGroup } from './footer';
import { pagesOf } from './pages';
import { Struct } from './thrift';
import { loadZstd, ZSTD, type Decompress } from './zstd';

/** Chunks that are no further apart than this are fetched in one read. */
const JOINED_GAP_BYTES = 64 << 10;
const ENCODINGS: readonly number[] = Object.values(Encoding);
const PLAIN_TYPES = ['int', 'long', 'date', 'timestamp', 'timestamptz', 'string', 'binary'];

/**
 * The passing rows of a file that our writer made, a row group at a time, without WebAssembly or Arrow in between.
 * Undefined for any other file, and for types that our tables do not have: those are for `decodeParquet`.
 */
export async function openOwnFile(
  source: ByteSource,
  fields: readonly Field[],
  path: string,
  conditions: readonly Condition[] = [],
): Promise<AsyncIterable<Batch> | undefined> {
  let storageError: Error | undefined;
  const read: ByteSource['read'] = (start, end) =>
    source.read(start, end).catch((error: unknown) => Promise.reject((storageError = error as Error)));
  const fail = (error: unknown): never => {
    throw storageError ?? unreadable(path, error);
  };
  const footer = await readOwnFooter({ ...source, read }).catch(fail);
  const needed = [...fields, ...conditions.map(({ field }) => field)];
  const decompress = footer && canRead(footer, needed) ? loadZstd() : undefined;
  if (footer === undefined || decompress === undefined) return undefined;
  const file = new OwnFile(read, footer.leaves, decompress);
  return (async function* () {
    for (const group of footer.groups) {
      const batch = await file.readGroup(group, fields, conditions).catch(fail);
      if (batch !== undefined) yield batch;
    }
  })();
}

function canRead({ leaves, groups }: Footer, fields: readonly Field[]): boolean {
  const isAsStored = ({ id, type }: Field): boolean => {
    const leaf = leaves.get(id);
    if (leaf === undefined) return true;
    const element = isList(type) ? type.element : type;
    if (!isDecimal(element) && !PLAIN_TYPES.includes(element)) return false;
    const { physical, sizeBytes } = storedTypeOf(element);
    return (
      isList(type) === (leaf.emptyLevel !== undefined) &&
      leaf.physical === physical &&
      (!isDecimal(element) || (physical === Physical.fixedBytes && leaf.sizeBytes === sizeBytes))
    );
  };
  const isKnown = ({ codec, encodings }: Chunk): boolean =>
    codec === ZSTD && encodings.every((encoding) => ENCODINGS.includes(encoding));
  return fields.every(isAsStored) && groups.every(({ chunks }) => chunks.every(isKnown));
}

function keepShapesOfReaders(): void {
  const cursor = new Cursor(Buffer.of(0));
  keepShape(cursor);
  keepShape(new Struct(cursor));
}

class OwnFile {
  constructor(
    private readonly read: ByteSource['read'],
    private readonly leaves: ReadonlyMap<number, Leaf>,
    private readonly decompress: Decompress,
  ) {}

  /** Undefined when no row passes. */
  async readGroup(
    group: RowGroup,
    fields: readonly Field[],
    conditions: readonly Condition[],
  ): Promise<Batch | undefined> {
    const { length } = group;
    keepShapesOfReaders();
    for (const { index, emptyLevel } of this.leaves.values()) {
      const { entryCount } = group.chunks[index];
      if (emptyLevel === undefined ? entryCount !== length : entryCount < length) throw damaged();
    }
    const verdicts = conditions.map((condition) =>
      verdictOf(this.chunkOf(group, condition.field), condition),
    );
    if (length === 0 || verdicts.includes('none')) return undefined;
    const open = conditions.filter((_, index) => verdicts[index] === 'some');
    const tested = await this.readColumns(
      group,
      open.map(({ field }) => field),
    );
    const rows = passingRows({ length, columns: tested }, open);
    if (rows?.length === 0) return undefined;
    const others = await this.readColumns(
      group,
      fields.filter(({ name }) => !Object.hasOwn(tested, name)),
      rows,
    );
    const columns = fields.map(
      ({ name }) =>
        [name, Object.hasOwn(tested, name) ? keepRows(tested[name], rows) : others[name]] as const,
    );
    return { length: rows?.length ?? length, columns: Object.fromEntries(columns) };
  }

  private chunkOf({ chunks }: RowGroup, { id }: Field): Chunk | undefined {
    const leaf = this.leaves.get(id);
    return leaf && chunks[leaf.index];
  }

  private async readColumns(
    group: RowGroup,
    fields: readonly Field[],
    rows?: Int32Array,
  ): Promise<Record<string, Column>> {
    const bytesOf = await this.fetch(fields.flatMap((field) => this.chunkOf(group, field) ?? []));
    const columns = fields.map(async ({ id, name, type }) => {
      const leaf = this.leaves.get(id);
      if (leaf === undefined)
        return [name, constantColumn(type, null, rows?.length ?? group.length)] as const;
      const chunk = group.chunks[leaf.index];
      const pages = await pagesOf(bytesOf(chunk), chunk, this.decompress);
      return [name, readColumn(pages, leaf, type, group.length, rows)] as const;
    });
    return Object.fromEntries(await Promise.all(columns));
  }

  private async fetch(chunks: readonly Chunk[]): Promise<(chunk: Chunk) => Buffer> {
    const spans: { start: number; end: number }[] = [];
    for (const { start, end } of chunks.toSorted((a, b) => a.start - b.start)) {
      if (start >= end) throw damaged();
      const last = spans.at(-1);
      if (last !== undefined && start - last.end <= JOINED_GAP_BYTES) last.end = Math.max(last.end, end);
      else spans.push({ start, end });
    }
    const parts = await Promise.all(spans.map(({ start, end }) => this.read(start, end)));
    return ({ start, end }) => {
      const index = spans.findLastIndex((span) => span.start <= start);
      return bufferOver(parts[index].subarray(start - spans[index].start, end - spans[index].start));
    };
  }
}

/** Which of a chunk's rows pass, as far as its statistics tell. A column that the file lacks is null. */
function verdictOf(chunk: Chunk | undefined, { field, ranges }: Condition): 'none' | 'some' | 'all' {
  if (chunk === undefined || chunk.nullCount === chunk.entryCount) return 'none';
  // For the types that we read, Parquet's plain values are Iceberg's bounds.
  const [lower, upper] = chunk.bounds?.map((bound) => decodeBound(field.type, bound)) ?? [];
  if (!overlapsAny(ranges, lower, upper)) return 'none';
  return chunk.nullCount === 0 && holdsThroughout(ranges, lower, upper) ? 'all' : 'some';
}
