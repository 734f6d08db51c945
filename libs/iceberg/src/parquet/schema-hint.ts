/**
 * parquet-wasm gives text back as a dictionary, which is far quicker, only if the footer's `ARROW:schema`
 * says so. But pyarrow obeys that key too, and PyIceberg then cannot join such a file to one with plain
 * text, as any other engine writes. So the schema is stored under a key of the same length that only we know.
 */
export const HINT_KEY = 'tickberg:ipc';
const ARROW_KEY = 'ARROW:schema';

/** Gives the schema its usual key, in a copy of a file's footer. */
export function revealHint(footer: ArrayBuffer): void {
  const bytes = Buffer.from(footer);
  // Thrift has the key's length before it, and the value's field header after.
  const at = bytes.lastIndexOf(`\x0c${HINT_KEY}\x18`);
  if (at >= 0) bytes.write(ARROW_KEY, at + 1);
}
