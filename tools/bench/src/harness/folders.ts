import { mkdirSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { WORKSPACE_ROOT } from '@tickberg/testkit';

export const CACHE = `${WORKSPACE_ROOT}/.cache/bench`;

let scratchRoot: string | undefined;

/** An empty folder that goes when the benchmark ends. It is beside the inputs, since /tmp may be memory. */
export function scratchFolder(): string {
  if (scratchRoot === undefined) {
    mkdirSync(CACHE, { recursive: true });
    const root = (scratchRoot = mkdtempSync(`${CACHE}/scratch-`));
    process.on('exit', () => remove(root));
  }
  return mkdtempSync(`${scratchRoot}/`);
}

export function remove(path: string): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 5 });
}

/** Leaves a gigabyte over. */
export function needFreeDisk(bytes: number, folder: string = CACHE): void {
  mkdirSync(folder, { recursive: true });
  const { bavail, bsize } = statfsSync(folder);
  const [needed, free] = [bytes + 1e9, bavail * bsize].map((each) => each / 1e9);
  if (free < needed)
    throw new Error(`This needs ${needed.toFixed(1)} GB free in ${folder}, which has ${free.toFixed(1)} GB.`);
}
