import { CHUNK_BYTES } from './content';

/** Rows as CSV, a chunk at a time. A missing value is an empty field. */
export function* csvChunks(rows: Iterable<readonly (string | null)[]>): Generator<Buffer> {
  const field = (text: string | null): string =>
    text !== null && /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : (text ?? '');
  let text = '';
  for (const cells of rows) {
    text += `${cells.map(field).join()}\n`;
    if (text.length < CHUNK_BYTES) continue;
    yield Buffer.from(text);
    text = '';
  }
  yield Buffer.from(text);
}
