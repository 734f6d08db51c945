import { setFlagsFromString } from 'node:v8';

/**
 * For a process that keeps running. With memory to spare, V8 lets garbage reach several times the live heap
 * before it collects, so resident memory would climb in long waves.
 */
export function keepHeapTight(): void {
  setFlagsFromString('--heap-growing-percent=30');
}
