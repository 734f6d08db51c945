import type { DataFile, Table } from '@tickberg/iceberg';
import { MICROS_PER_MINUTE } from '@tickberg/schema';
import { GOLD_TIME, rangeOfFile } from './files-in-time';
import { marketsOf } from './ids/ledger-store';

const STEP_ROWS = 1_000_000;
const STEP_MINUTES = 100_000;
const STEP_FILES = 400;

/** For a step whose memory goes by the markets' minutes, of which a file has at most one for each trade. */
export function weighByMinutes(gold: Table): (file: DataFile) => number {
  let marketCount: number | undefined;
  return (file) => {
    const rows = file.record_count;
    if (rows <= STEP_MINUTES / STEP_FILES) return 1 / STEP_FILES;
    marketCount ??= Math.max(1, marketsOf(gold).length);
    const { min, max } = rangeOfFile(gold, file, GOLD_TIME);
    const minutes = Math.min(rows, marketCount * (2 + (max - min) / MICROS_PER_MINUTE));
    return Math.max(rows / STEP_ROWS, minutes / STEP_MINUTES, 1 / STEP_FILES);
  };
}
