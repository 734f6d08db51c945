import { setFlagsFromString } from 'node:v8';

let isTight = false;

/**
 * For a process that keeps running. With memory to spare, V8 lets garbage reach several times the live heap
 * before it collects, so resident memory would climb in long waves. It also doubles the young generation up to
 * 48 MB under any steady load, which gains little here, since rows live in typed arrays outside it.
 */
export function keepHeapTight(): void {
  if (isTight) return;
  isTight = true;
  setFlagsFromString('--heap-growing-percent=30');
  // Caches turn over slowly, and would leave most of the heap's pages half empty.
  setFlagsFromString('--compact-on-every-full-gc');
  setFlagsFromString('--semi-space-growth-factor=1');
}

/** After `keepHeapTight`, for a process that has clients: compacting makes a pause 50 ms, and saves some 15 MB a thread. */
export function preferShortPauses(): void {
  setFlagsFromString('--no-compact-on-every-full-gc');
}
