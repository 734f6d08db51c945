import { decimalAt, numbersOf, scanTable, textAt, wordsOf, type Batch } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import { GOLD_TABLE, MICROS_PER_HOUR } from '@tickberg/schema';
import { mustAgree } from './harness/agreement';
import { pythonBaseline } from './harness/baselines';
import type { Site } from './harness/site';
import { measure } from './harness/watched';
import { HOUR_MS, type Input } from './input/inputs';
import { OPTIONS } from './options';
import { median, ratios, report, reportRuns } from './report';

const SYMBOL = 'BTCUSDT';
const COLUMNS = ['timestamp', 'source_sequence', 'price', 'quantity', 'side'];
const WARM_UP_SCANS = 5;
const TIMED_SCANS = 20;

interface Scan {
  readonly ms: number;
  /** The count of rows, and a sum of each column. */
  readonly sums: string;
}

/** Each side, in a running process, goes from the table's name to the same columns of the same hours in memory. */
export async function benchHourScan(site: Site, input: Input): Promise<void> {
  const [storedHours, count] = [Math.ceil(input.durationMs / HOUR_MS), WARM_UP_SCANS + TIMED_SCANS];
  const hours = Array.from(
    { length: count },
    (_, index) => input.startMs / HOUR_MS + Math.floor((index * storedHours) / count),
  );
  const typical = (scans: readonly Scan[]): number => median(scans.slice(WARM_UP_SCANS).map(({ ms }) => ms));
  const sums = (scans: readonly Scan[]): string[] => scans.map((scan) => scan.sums);
  const [ours, theirs]: number[][] = [[], []];
  for (let run = 0; run < OPTIONS.runs; run++) {
    const { lakehouse } = await site.connect();
    const scans: Scan[] = [];
    for (const hour of hours) scans.push(await scanHour(lakehouse, hour));
    ours.push(typical(scans));
    if (OPTIONS.isOursOnly) continue;
    const script = await pythonBaseline('duckdb_scan.py');
    const { location } = await lakehouse.existing(GOLD_TABLE);
    const { stdout } = await measure('DuckDB', script.command(location, SYMBOL, ...hours.map(String)));
    const theirScans = JSON.parse(stdout) as Scan[];
    mustAgree("The sums of our trades and DuckDB's", sums(scans), sums(theirScans));
    theirs.push(typical(theirScans));
  }
  reportRuns(`An hour of ${SYMBOL}'s trades`, ours, 'ms');
  if (OPTIONS.isOursOnly) return;
  reportRuns("DuckDB's iceberg extension", theirs, 'ms');
  reportRuns('  ours takes', ratios(ours, theirs), 'times as long', ['no slower', (ratio) => ratio <= 1]);
  report("Both sides' trades", 'agree in every run');
}

/** The hour counts from 1970. */
async function scanHour(lakehouse: Lakehouse, hour: number): Promise<Scan> {
  const filter = {
    exchange: ['BINANCE'],
    symbol: [SYMBOL],
    exchange_date: [Math.floor(hour / 24)],
    timestamp: { min: hour * MICROS_PER_HOUR, max: (hour + 1) * MICROS_PER_HOUR - 1 },
  };
  const batches: Batch[] = [];
  const startMs = performance.now();
  const gold = await lakehouse.existing(GOLD_TABLE);
  for await (const batch of scanTable(gold, { columns: COLUMNS, filter })) batches.push(batch);
  const ms = performance.now() - startMs;
  if (batches.length === 0) throw new Error(`The scan found no trades in hour ${hour}.`);
  return { ms, sums: sumsOf(batches) };
}

function sumsOf(batches: readonly Batch[]): string {
  const sums = [0n, 0n, 0n, 0n, 0n, 0n];
  for (const { length, columns } of batches) {
    const [times, ids] = [columns.timestamp, columns.source_sequence].map(numbersOf);
    const [prices, quantities] = [columns.price, columns.quantity].map(wordsOf);
    for (let row = 0; row < length; row++) {
      const isBuy = textAt(columns.side, row) === 'BUY';
      const values = [1, times[row], ids[row], decimalAt(prices, row), decimalAt(quantities, row), isBuy];
      for (const [index, value] of values.entries()) sums[index] += BigInt(value);
    }
  }
  return sums.join(' ');
}
