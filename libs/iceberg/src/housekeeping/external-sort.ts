import type { Batch } from '../columns/column';
import { concatBatches } from '../columns/concat';
import { rowsWhere, sliceRows } from '../columns/take';
import { partitionPoint } from '../partition-point';
import { compareKeys, keysOf, sortBatch, type SortKey } from './row-order';

/** A run is parked in this many pieces, and the merge holds about one piece of each run. */
const PIECES_A_RUN = 16;

/** Puts a batch away in a few bytes a row, and gives what brings it back. */
export type Park = (batch: Batch) => Promise<() => Promise<Batch>>;

interface Piece {
  readonly firstKey: SortKey;
  readonly length: number;
  readonly load: () => Promise<Batch>;
}

/** The rows of all the chunks in order, in batches of about a chunk's size. Only a few chunks are unpacked at once. */
export async function* sortExternally(
  chunks: AsyncIterable<Batch>,
  sortBy: readonly string[],
  park: Park,
): AsyncGenerator<Batch> {
  const pieces: Piece[] = [];
  let last: Batch | undefined;
  let chunkRows = 0;
  for await (const chunk of chunks) {
    if (last !== undefined) pieces.push(...(await piecesOf(last, sortBy, park)));
    last = sortBatch(chunk, sortBy);
    chunkRows = Math.max(chunkRows, chunk.length);
  }
  if (last === undefined) return;
  pieces.sort((a, b) => compareKeys(a.firstKey, b.firstKey));
  let open = [last];
  while (pieces.length > 0 || open.length > 0) {
    for (let loaded = 0; pieces.length > 0 && loaded < chunkRows;) {
      const [piece] = pieces.splice(0, 1);
      open.push(await piece.load());
      loaded += piece.length;
    }
    // No row that is still parked comes before this key.
    const bound = pieces.at(0)?.firstKey;
    const cuts = open.map((batch) => (bound === undefined ? batch.length : rowsUpTo(batch, sortBy, bound)));
    const heads = open.flatMap((batch, at) => (cuts[at] === 0 ? [] : [sliceRows(batch, 0, cuts[at])]));
    open = open.flatMap((batch, at) =>
      cuts[at] === batch.length ? [] : [sliceRows(batch, cuts[at], Infinity)],
    );
    if (heads.length > 0) yield sortBatch(concatBatches(heads), sortBy);
  }
}

async function piecesOf(run: Batch, sortBy: readonly string[], park: Park): Promise<Piece[]> {
  const keyAt = keysOf(run, sortBy);
  const pieceRows = Math.ceil(run.length / PIECES_A_RUN);
  const pieces: Piece[] = [];
  for (let start = 0; start < run.length; start += pieceRows) {
    const piece = sliceRows(run, start, start + pieceRows);
    pieces.push({ firstKey: keyAt(start), length: piece.length, load: await park(piece) });
  }
  return pieces;
}

function rowsUpTo(sorted: Batch, sortBy: readonly string[], bound: SortKey): number {
  const keyAt = keysOf(sorted, sortBy);
  return partitionPoint(
    rowsWhere(sorted.length, () => true),
    (row) => compareKeys(keyAt(row), bound) <= 0,
  );
}
