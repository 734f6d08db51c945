// Each is far above real use. docs/formats.md lists them, and what happens past each.

/** A line of a file, or a socket's frame. The largest real ones are whole order books of a few megabytes. */
export const MAX_LINE_BYTES = 16 << 20;
/** A record that is taken apart: a row, or a frame of trades. That takes many times its size in memory. */
export const MAX_RECORD_BYTES = 1 << 20;
export const TOO_LARGE = `it is larger than the limit of ${MAX_RECORD_BYTES >> 20} MB for a row or a frame of trades`;
/** Lines that one CSV row may span, by line breaks inside quotes. */
export const MAX_ROW_LINES = 100;
export const MAX_JSON_DEPTH = 64;

/** A file may unpack to this many times its size, or to `ALWAYS_UNPACKED_BYTES`. Trades shrink up to thirtyfold. */
export const MAX_UNPACKING_RATIO = 200;
/** As text, a Parquet file repeats in every row what it stores once. */
export const MAX_PARQUET_RATIO = 2000;
/** For DuckDB, while it reads a Parquet file. */
export const MAX_PARQUET_MEMORY_BYTES = 512 << 20;
/** As text. DuckDB hands over 2,048 rows at once. */
export const MAX_PARQUET_ROW_BYTES = 32 << 10;
export const ALWAYS_UNPACKED_BYTES = 256 << 20;
/** Archives inside one another. */
export const MAX_ARCHIVE_DEPTH = 3;
export const MAX_ZIP_ENTRIES = 100_000;
/** What the zstd program itself accepts unless it is told otherwise. */
export const MAX_ZSTD_WINDOW_BYTES = 128 << 20;

/** Of a file, and of a venue in a day. Binance has listed about 3,000 in all. */
export const MAX_MARKETS = 10_000;
export const MAX_VENUES_A_FILE = 100;

export function megabytes(bytes: number): string {
  return `${Math.round(bytes / 2 ** 20).toLocaleString('en')} MB`;
}
