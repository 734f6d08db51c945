// The API's limits, besides those that are settings. docs/api.md states them.

export const DEFAULT_PAGE_ROWS = 1000;
export const MAX_PAGE_ROWS = 10_000;
/** Of CSV or Arrow with no `limit`, which is the whole range or an error. */
export const MAX_DOWNLOAD_ROWS = 100_000;
/** In the files that one TWAP, or one spread with a threshold, goes through. */
export const MAX_STORED_TRADES = 200_000_000;

/** For each route. */
export const QUERIES_AT_ONCE = 4;
export const MAX_WAITING_QUERIES = 200;
export const QUERY_DEADLINE_MS = 60_000;

export const MAX_CONNECTIONS = 2000;
/** A connection on which nothing moves for this long is closed. */
export const IDLE_CONNECTION_MS = 90_000;
/** Of replies that clients have yet to read. */
export const MAX_UNSENT_BYTES = 128 << 20;
/** A socket's buffer takes one of this size at once. */
export const SMALL_REPLY_BYTES = 64 << 10;
