import { columnBounds, type Snapshot, type Table } from '@tickberg/iceberg';
import { batchesBehind, planIncrement, positionIn } from '@tickberg/lakehouse';
import { TIMEFRAMES } from '@tickberg/schema';
import { candleRunName, dueMs, lastRunIn } from '../schedule/last-run';
import type { Settings } from '../settings/schema';
import { candleSchedule } from '../settings/values';

/** When a row came into its table: gold's, silver's and bronze's column. */
const ARRIVAL_COLUMNS = ['gold_ingestion_timestamp', 'validation_timestamp', 'ingestion_timestamp'];

/** Compaction adds files and no rows. */
function addsRows({ summary }: Snapshot): boolean {
  return summary.operation !== 'replace' && Number(summary['added-records']) > 0;
}

/** The time since the table got new rows. Undefined if none of its kept snapshots brought any. */
export function freshnessMs({ metadata }: Table, nowMs: number): number | undefined {
  const times = metadata.snapshots.filter(addsRows).map((snapshot) => snapshot['timestamp-ms']);
  return times.length === 0 ? undefined : Math.max(0, nowMs - Math.max(...times));
}

/** How long the oldest rows of `source` that `reader` has yet to take have been there. */
export async function lagMs(source: Table, reader: Table | undefined, nowMs: number): Promise<number> {
  const position = positionIn(source, reader);
  if (batchesBehind(source, position) === 0) return 0;
  const since = source.metadata.snapshots.filter((each) => each['sequence-number'] > position.sequenceNumber);
  if (since.length >= source.sequenceNumber - position.sequenceNumber)
    return nowMs - Math.min(nowMs, ...since.filter(addsRows).map((each) => each['timestamp-ms']));
  // The snapshots that would tell have expired, so the first unread file does.
  const first = (await planIncrement(source, position, { weigh: () => 1 }))?.tasks.at(0);
  const column = ARRIVAL_COLUMNS.find((name) => source.schema.fields.some((field) => field.name === name));
  const [micros] = first && column !== undefined ? columnBounds(first.file, source.field(column)) : [];
  return micros === undefined ? 0 : Math.max(0, nowMs - Number(micros) / 1000);
}

/** As `lagMs`, less the time for which a schedule holds the table back. `tables` go from 1m up to the one meant. */
export async function candleLagMs(
  gold: Table,
  tables: readonly Table[],
  settings: Settings,
  nowMs: number,
): Promise<number> {
  const limitMs = nowMs - releasedMs(gold, tables, settings, nowMs);
  return limitMs <= 0 ? 0 : Math.min(limitMs, await lagMs(gold, tables.at(-1), nowMs));
}

/** Since when the last of the tables has been free to go on. */
function releasedMs(gold: Table, tables: readonly Table[], settings: Settings, nowMs: number): number {
  const behind = (table: Table): number => batchesBehind(gold, positionIn(gold, table));
  for (let index = tables.length - 1; index >= 0; index--) {
    const { name } = TIMEFRAMES[index];
    const expression = candleSchedule(settings, name);
    if (expression === undefined) continue;
    const last = lastRunIn(tables[index], candleRunName(name));
    // One that is on the trigger can go no further than a narrower batch has, but should be that far.
    const trailsBatch = behind(tables[tables.length - 1]) > behind(tables[index]);
    return trailsBatch ? (tables[index].snapshot?.['timestamp-ms'] ?? 0) : dueMs(last, expression, nowMs);
  }
  return 0;
}
