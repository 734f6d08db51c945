import { floorTo } from '@tickberg/schema';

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
  const stretches = new Map<number, { count: number; file: number }>();
  const runs: { start: number; end: number; stretch: { file: number } }[] = [];
  for (let start = 0, end = 0; start < rows.length; start = end) {
    const from = floorTo(startMicros[rows[start]], stretchMicros);
    while (
      end < rows.length &&
      startMicros[rows[end]] >= from &&
      startMicros[rows[end]] < from + stretchMicros
    )
      end++;
    // A small whole number is a much quicker key than a time.
    const key = from / stretchMicros;
    let stretch = stretches.get(key);
    if (stretch === undefined) stretches.set(key, (stretch = { count: 0, file: 0 }));
    stretch.count += end - start;
    runs.push({ start, end, stretch });
  }

  const current = floorTo(nowMicros, stretchMicros) / stretchMicros;
  const inOrder = [...stretches].sort(([a], [b]) => a - b);
  const sizes: number[] = [];
  for (const [index, [key, stretch]] of inOrder.entries()) {
    const limit = index === inOrder.length - 1 ? NEWEST_FILE_ROWS : FILE_ROWS;
    if (
      index === 0 ||
      sizes[sizes.length - 1] >= limit ||
      (key >= current && inOrder[index - 1][0] < current)
    )
      sizes.push(0);
    stretch.file = sizes.length - 1;
    sizes[stretch.file] += stretch.count;
  }

  const files = sizes.map((size) => new Int32Array(size));
  const filled = sizes.map(() => 0);
  for (const { start, end, stretch } of runs)
    for (let at = start; at < end; at++) files[stretch.file][filled[stretch.file]++] = rows[at];
  return files;
}
