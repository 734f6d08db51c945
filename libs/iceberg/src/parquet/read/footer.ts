import type { ByteSource } from '../source';
import { bufferOver, Cursor, damaged } from './cursor';
import { Struct } from './thrift';

// The field ids here are those of parquet.thrift, in the Parquet format's specification.

const TRAILER_BYTES = 8;
const WRITER = 'tickberg version ';
/** The writer's name is followed only by four bytes for each column. */
const WRITER_WITHIN_BYTES = 4096;
const OPTIONAL = 1;

/** A stored column. */
export interface Leaf {
  /** Its place among a row group's chunks. */
  readonly index: number;
  readonly physical: number;
  /** Of a value of fixed bytes. */
  readonly sizeBytes: number | undefined;
  /** For a list: the definition level of an empty one. */
  readonly emptyLevel: number | undefined;
  readonly maxDefinition: number;
}

/** One row group's part of one column. */
export interface Chunk {
  readonly start: number;
  readonly end: number;
  readonly codec: number;
  readonly encodings: readonly number[];
  readonly entryCount: number;
  readonly uncompressedBytes: number;
  readonly nullCount: number;
  /** The least and greatest value in the PLAIN encoding. Those of text may be cut short, and still bound it. */
  readonly bounds: readonly [Buffer, Buffer] | undefined;
}

export interface RowGroup {
  readonly length: number;
  readonly chunks: readonly Chunk[];
}

export interface Footer {
  /** By field id. */
  readonly leaves: ReadonlyMap<number, Leaf>;
  readonly groups: readonly RowGroup[];
}

/** Undefined for a file that our writer did not make. */
export async function readOwnFooter({ sizeBytes, read }: ByteSource): Promise<Footer | undefined> {
  const tail = bufferOver(await read(Math.max(0, sizeBytes - WRITER_WITHIN_BYTES), sizeBytes));
  if (!tail.includes(WRITER) || tail.toString('latin1', tail.length - 4) !== 'PAR1') return undefined;
  const footerBytes = tail.readUInt32LE(tail.length - TRAILER_BYTES);
  const start = sizeBytes - TRAILER_BYTES - footerBytes;
  if (start < 0) throw damaged();
  const file = parsed(await read(start, start + footerBytes));
  if (file?.has(6) !== true || !file.bytes(6).toString().startsWith(WRITER)) return undefined;
  const leaves = leavesOf(file.structs(2));
  const groups = file.structs(4).map((group) => ({
    length: group.count(3),
    chunks: group.structs(1).map((chunk) => chunkOf(chunk.struct(3))),
  }));
  const isWhole = ({ chunks }: RowGroup): boolean =>
    chunks.length === leaves.size && chunks.every(({ end }) => end <= start);
  if (!groups.every(isWhole) || groups.reduce((sum, { length }) => sum + length, 0) !== file.count(3))
    throw damaged();
  return { leaves, groups };
}

/** Our name may be only a value in another writer's file, whose footer uses more of Thrift than we read. */
function parsed(footer: Uint8Array): Struct | undefined {
  try {
    return new Struct(new Cursor(bufferOver(footer)));
  } catch {
    return undefined;
  }
}

/** After the root, each field is one element, or three if it is a list. */
function leavesOf(elements: readonly Struct[]): Map<number, Leaf> {
  const leaves = new Map<number, Leaf>();
  const levelOf = (element: Struct): number => Number(element.count(3) === OPTIONAL);
  for (let at = 1; at < elements.length; at++) {
    const top = elements[at];
    const isList = top.has(5);
    const leaf = elements.at(isList ? (at += 2) : at);
    if (leaf === undefined) throw damaged();
    leaves.set(top.count(9), {
      index: leaves.size,
      physical: leaf.count(1),
      sizeBytes: leaf.has(2) ? leaf.count(2) : undefined,
      emptyLevel: isList ? levelOf(top) : undefined,
      maxDefinition: levelOf(top) + (isList ? 1 + levelOf(leaf) : 0),
    });
  }
  return leaves;
}

function chunkOf(metadata: Struct): Chunk {
  const start = metadata.count(metadata.has(11) ? 11 : 9);
  const statistics = metadata.struct(12);
  return {
    start,
    end: start + metadata.count(7),
    codec: metadata.count(4),
    encodings: metadata.counts(2),
    entryCount: metadata.count(5),
    uncompressedBytes: metadata.count(6),
    nullCount: statistics.count(3),
    bounds: statistics.has(5) ? [statistics.bytes(6), statistics.bytes(5)] : undefined,
  };
}
