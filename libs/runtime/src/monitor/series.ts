/** The metrics that are read off at each scrape, with what they mean. A name that ends in `_total` is a counter. */
export const SERIES = {
  tickberg_healthy: ['0 while /health is failing, else 1', []],
  tickberg_tables_readable: [
    '0 when the tables could not be read for this scrape, so their metrics are old',
    [],
  ],
  tickberg_connections: ['Open sockets', ['exchange']],
  tickberg_reconnects_total: ['Sockets that took the place of an earlier one', ['exchange']],
  tickberg_frames_total: ['Frames received that were meant for bronze', ['exchange']],
  tickberg_frames_dropped_total: ['Frames dropped because the queue was full', ['exchange']],
  tickberg_feed_silence_seconds: ["Time since the venue's sockets gave a trade", ['exchange']],
  tickberg_rows_in_total: ["Records that the table's job has taken", ['table']],
  tickberg_rows_out_total: ['Rows written', ['table']],
  tickberg_rows_duplicate_total: ['Trades that gold already held', ['table']],
  tickberg_rows_rejected_total: ['Records sent to the DLQ instead of the table', ['table', 'reason']],
  tickberg_quality_records_total: [
    'Records that silver has processed, passed, failed, and found late',
    ['exchange', 'outcome'],
  ],
  tickberg_quality_violations_total: ['Records that broke the rule', ['exchange', 'rule', 'severity']],
  tickberg_quality_score: ['The share of all processed records that passed', ['exchange']],
  tickberg_lag_seconds: ['How long the oldest work that is due has waited', ['stage']],
  tickberg_freshness_seconds: ['Time since the table got new rows', ['table']],
  tickberg_newest_trade_age_seconds: ["The age of the venue's newest trade in gold", ['exchange']],
  tickberg_open_gaps: [
    'Open gaps, by whether repair takes them on or they need backfill',
    ['exchange', 'needs'],
  ],
  tickberg_oldest_gap_age_seconds: ['The longest that an open gap has gone unchanged', ['exchange', 'needs']],
  tickberg_table_files: ['Data files in the current snapshot', ['table']],
  tickberg_table_bytes: ['The size of the current snapshot', ['table']],
  tickberg_memory_limit_bytes: ["The container's memory limit, or else the machine's memory", []],
  process_resident_memory_bytes: ['Resident memory, of all threads', []],
  process_cpu_seconds_total: ['Processor time', []],
} as const;

export type SeriesName = keyof typeof SERIES;

/** The labels' values are in the order that `SERIES` gives. */
export type Sample = readonly [name: SeriesName, value: number, ...labels: string[]];
