import { lengthOf } from '../../columns/column';
import { bitWidthOf } from './bit-packing';
import type { Compression } from './compression';
import { Encoding, type ValueWriter } from './encodings';
import type { Leveled } from './levels';
import { writeRle, type SmallIntegers } from './rle';
import { Sink } from './sink';
import { i32, struct, writeThrift, type Thrift } from './thrift';

/** Data pages are of version 1, which every reader takes. */
export const PageType = { data: 0, dictionary: 2 } as const;

/** Sizes include the page headers. */
export interface WrittenPages {
  readonly dictionaryBytes: number;
  readonly compressedBytes: number;
  readonly uncompressedBytes: number;
  readonly dataPageCount: number;
}

/** A place in a column, counted both ways. */
interface Position {
  readonly entry: number;
  readonly value: number;
}

const body = new Sink();

/** One column chunk: its dictionary if it has one, then its data pages. */
export function writePages(
  out: Sink,
  column: Leveled,
  writer: ValueWriter,
  compression: Compression,
): WrittenPages {
  const start = out.length;
  let uncompressedBytes = 0;
  if (writer.dictionary !== undefined) {
    writer.dictionary.write(body.clear());
    const header = struct({ 1: i32(writer.dictionary.count), 2: i32(Encoding.plain) });
    uncompressedBytes += writePage(out, PageType.dictionary, header, compression);
  }
  const dictionaryBytes = out.length - start;
  let dataPageCount = 0;
  for (let from: Position = { entry: 0, value: 0 }; from.entry < column.entryCount; dataPageCount++) {
    const to = pageEnd(column, from, writer.pageEnd(from.value));
    body.clear();
    if (column.repetitions !== undefined) writeLevels(column.repetitions, 1, from, to);
    if (column.maxDefinition > 0) writeLevels(column.definitions, column.maxDefinition, from, to);
    writer.write(body, from.value, to.value);
    const header = struct({
      1: i32(to.entry - from.entry),
      2: i32(writer.encoding),
      3: i32(Encoding.rle), // of the definition levels
      4: i32(Encoding.rle), // of the repetition levels
    });
    uncompressedBytes += writePage(out, PageType.data, header, compression);
    from = to;
  }
  return { dictionaryBytes, compressedBytes: out.length - start, uncompressedBytes, dataPageCount };
}

/** The first start of a row from `valueEnd` on. The last page takes the nulls after it, so each page has a value. */
function pageEnd(column: Leveled, from: Position, valueEnd: number): Position {
  const { values, entryCount, definitions, maxDefinition, repetitions } = column;
  const valueCount = values === undefined ? 0 : lengthOf(values);
  const columnEnd = { entry: entryCount, value: valueCount };
  if (valueEnd >= valueCount) return columnEnd;
  if (typeof definitions === 'number') return { entry: valueEnd, value: valueEnd };
  let { entry, value } = from;
  while (
    value < valueEnd ||
    (value < valueCount && typeof repetitions === 'object' && repetitions[entry] > 0)
  ) {
    if (definitions[entry++] === maxDefinition) value++;
  }
  return value === valueCount ? columnEnd : { entry, value };
}

function writeLevels(levels: SmallIntegers, greatest: number, from: Position, to: Position): void {
  body.int32(0);
  const start = body.length;
  writeRle(body, levels, from.entry, to.entry, bitWidthOf(greatest));
  body.view.setInt32(start - 4, body.length - start, true);
}

/** Writes out `body`, and gives the page's size before compression. */
function writePage(out: Sink, type: number, header: Thrift, { compress }: Compression): number {
  const start = out.length;
  const compressed = compress(body.written);
  const pageHeader = struct({
    1: i32(type),
    2: i32(body.length),
    3: i32(compressed.length),
    5: type === PageType.data ? header : undefined,
    7: type === PageType.dictionary ? header : undefined,
  });
  writeThrift(out, pageHeader);
  const headerBytes = out.length - start;
  out.append(compressed);
  return headerBytes + body.length;
}
