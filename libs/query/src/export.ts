import { randomUUID } from 'node:crypto';
import { open, rename, rm } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { csvText } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import type { TypedResult } from './result';

type Encoder = (result: TypedResult) => AsyncIterable<string | Uint8Array>;

/** By extension. Arrow and Parquet load on first use. */
const ENCODERS: Partial<Record<string, () => Promise<Encoder>>> = {
  '.csv': () => Promise.resolve(csvText),
  '.parquet': async () => (await import('./parquet')).parquetFile,
  '.arrow': async () => {
    const { arrowIpc } = await import('./arrow');
    return (result) => arrowIpc(result, 'file');
  },
};

const WRITE_FAULTS: Partial<Record<string, string>> = {
  ENOENT: 'its folder does not exist',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOSPC: 'the disk is full',
};

/** Writes a result in the format that the path's extension names, and gives its number of rows. The file appears whole or not at all. */
export async function exportResult(path: string, query: () => Promise<TypedResult>): Promise<number> {
  const encode = await ENCODERS[extname(path).toLowerCase()]?.();
  if (encode === undefined)
    throw new TickbergError(
      'usage',
      `The name ${path} must end in .csv, .parquet or .arrow, which says the format.`,
    );
  const result = await query();
  let rowCount = 0;
  async function* counted<Page extends { readonly length: number }>(
    pages: AsyncIterable<Page> | Iterable<Page>,
  ): AsyncGenerator<Page> {
    for await (const page of pages) {
      rowCount += page.length;
      yield page;
    }
  }
  await writeWhole(
    path,
    encode({ ...result, pages: counted(result.pages), batches: counted(result.batches) }),
  );
  return rowCount;
}

async function writeWhole(path: string, chunks: AsyncIterable<string | Uint8Array>): Promise<void> {
  const unwritable = (error: NodeJS.ErrnoException): never => {
    throw new TickbergError(
      'input',
      `Cannot write ${path}: ${WRITE_FAULTS[error.code ?? ''] ?? error.message}.`,
      error,
    );
  };
  const partial = join(dirname(path), `.${basename(path)}.${randomUUID().slice(0, 8)}`);
  const file = await open(partial, 'wx').catch(unwritable);
  try {
    for await (const chunk of chunks) await file.appendFile(chunk).catch(unwritable);
    await file.close();
    await rename(partial, path).catch(unwritable);
  } finally {
    await file.close();
    await rm(partial, { force: true });
  }
}
