import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** The dead may come to half of what was alive at the last look, within these bounds. */
const SLACK_BYTES = { least: 8 << 20, most: 20 << 20 };

let collect: (() => void) | undefined;
let keptBytes = Infinity;

/**
 * Call it between large batches. V8 lets 64 MB of dead arrays gather in each thread before it looks for them, and the
 * C library keeps for good whatever memory it has once had to find. Our heaps are small, so looking sooner is cheap.
 */
export function freeDeadArrays(leastSlackBytes: number = SLACK_BYTES.least): void {
  const bytes = getHeapStatistics().external_memory;
  keptBytes = Math.min(keptBytes, bytes);
  if (bytes < keptBytes + Math.max(leastSlackBytes, Math.min(SLACK_BYTES.most, keptBytes / 2))) return;
  if (collect === undefined) {
    setFlagsFromString('--expose-gc');
    setFlagsFromString('--no-concurrent-array-buffer-sweeping');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  keptBytes = getHeapStatistics().external_memory;
}
