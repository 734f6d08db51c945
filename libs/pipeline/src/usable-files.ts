import { filesAt, tradeFilesAt, type FileHints, type FoundFile, type TradeFile } from '@tickberg/exchanges';
import { TickbergError } from '@tickberg/schema';

// Both add to `errors` for what cannot be used, and go on with the rest.

export async function findFiles(paths: readonly string[], errors: TickbergError[]): Promise<FoundFile[]> {
  const files: FoundFile[] = [];
  for (const found of (await Promise.all(paths.map(filesAt))).flat()) {
    if (found instanceof TickbergError) errors.push(found);
    else files.push(found);
  }
  return files;
}

export async function* usableFiles(
  files: readonly FoundFile[],
  hints: FileHints,
  errors: TickbergError[],
): AsyncGenerator<TradeFile> {
  const keep = (error: unknown): void => {
    if (!(error instanceof TickbergError)) throw error;
    errors.push(error);
  };
  for (const { path } of files) {
    for await (const file of tradeFilesAt(path, hints)) {
      if (file instanceof TickbergError) keep(file);
      else {
        yield {
          ...file,
          async *blocks(blockBytes) {
            try {
              yield* file.blocks(blockBytes);
            } catch (error) {
              keep(error);
            }
          },
        };
      }
    }
  }
}
