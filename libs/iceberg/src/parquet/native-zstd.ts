import { createRequire } from 'node:module';
import type * as zstd from '@toondepauw/node-zstd';

/** Undefined on a platform that it has no binary for. It is required, since to import it Node would first scan its source. */
export function nativeZstd(): typeof zstd | undefined {
  try {
    return createRequire(import.meta.url)('@toondepauw/node-zstd') as typeof zstd;
  } catch {
    return undefined;
  }
}
