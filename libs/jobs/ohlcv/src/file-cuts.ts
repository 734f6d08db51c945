/** A file ends with the stretch that brings it to this many rows, which bounds what a late trade rewrites. */
export const FILE_ROWS = 32_768;
/** The newest stretch is where the next trades will fall, so it is set apart from this many older rows. */
export const NEWEST_FILE_ROWS = 1024;

/**
 * Shares out the given rows among files that each hold whole stretches of time, oldest first. Rows keep their order.
 * No file has both a past stretch and the current one.
 */
export function cutIntoFiles(
  rows: Int32Array,
  startMicros: Float64Array,
  stretchMicros: number,
  nowMicros: number,
): Int32Array[] {
  const stretchOf = stretchesOf(rows, startMicros, stretchMicros);
  const counts = [...countsOf(stretchOf)].sort(([a], [b]) => a - b);
  const current = Math.floor(nowMicros / stretchMicros);
  const sizes: number[] = [];
  const fileOf = new Map<number, number>();
  for (const [index, [stretch, count]] of counts.entries()) {
    const isFull = sizes[sizes.length - 1] >= (index === counts.length - 1 ? NEWEST_FILE_ROWS : FILE_ROWS);
    if (index === 0 || isFull || (stretch >= current && counts[index - 1][0] < current)) sizes.push(0);
    fileOf.set(stretch, sizes.length - 1);
    sizes[sizes.length - 1] += count;
  }
  if (sizes.length === 1) return [rows];
  const files = sizes.map((size) => new Int32Array(size));
  deal(rows, stretchOf, fileOf, files);
  return files;
}

function stretchesOf(rows: Int32Array, startMicros: Float64Array, stretchMicros: number): Int32Array {
  const stretches = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) stretches[at] = Math.floor(startMicros[rows[at]] / stretchMicros);
  return stretches;
}

function countsOf(stretches: Int32Array): Map<number, number> {
  const counts = new Map<number, number>();
  for (let start = 0, end = 0; start < stretches.length; start = end) {
    while (end < stretches.length && stretches[end] === stretches[start]) end++;
    counts.set(stretches[start], (counts.get(stretches[start]) ?? 0) + end - start);
  }
  return counts;
}

function deal(
  rows: Int32Array,
  stretches: Int32Array,
  fileOf: ReadonlyMap<number, number>,
  files: readonly Int32Array[],
): void {
  const filled = new Int32Array(files.length);
  for (let at = 0, file = 0; at < rows.length; at++) {
    if (at === 0 || stretches[at] !== stretches[at - 1]) file = fileOf.get(stretches[at]) ?? 0;
    files[file][filled[file]++] = rows[at];
  }
}
