import { groupBy, rowsOf, scanTable, type Table } from '@tickberg/iceberg';
import {
  foreignChangeMark,
  goldWriterId,
  holesIn,
  positionAtEnd,
  subtract,
  symbolOfSpace,
  unite,
  type IdSpan,
  type Ledger,
} from '@tickberg/lakehouse';
import { formatTime, GAP_STATUSES, GAPS_TABLE, type GapRow } from '@tickberg/schema';
import { unlessDamaged } from './files';
import { describeIds, IdRuns } from './id-runs';
import { RECORD_GAPS } from './mends';
import { removalsAfter } from './progress';
import type { Report } from './report';
import { isIn, type Stretch } from './stretch';
import type { Group } from './trades';
import type { View } from './view';

const { name: GAPS } = GAPS_TABLE;

/**
 * Checks that each hole in a ledger is in the gap table. Gold records gaps before each step and after it,
 * so only the holes of its last step, or of a rebuild since, may be missing.
 */
export class Holes {
  /** The ids of every batch but a venue's last. */
  private readonly settled = new IdRuns();
  /** By venue, when the newest of the rows read came into gold. */
  private readonly arrivals = new Map<string, number>();

  constructor(private readonly report: Report) {}

  add(
    group: Group,
    space: string,
    spans: readonly IdSpan[],
    isLastBatch: boolean,
    arrivalMicros: number,
  ): void {
    const { exchange } = group;
    if (!isLastBatch) this.settled.add(exchange, space, spans);
    this.arrivals.set(exchange, Math.max(arrivalMicros, this.arrivals.get(exchange) ?? 0));
  }

  async check(view: View, gold: Table, ledger: Ledger, period: Stretch): Promise<void> {
    const { exchange } = ledger;
    const { report } = this;
    const holes = [...ledger.spaces].flatMap(([space, spans]) =>
      holesIn(spans).flatMap((hole) => (isIn(period, hole.toMicros) ? [{ space, hole }] : [])),
    );
    if (holes.length === 0) return;
    const gaps = await unlessDamaged(gapsOf(view, gold, ledger));
    if (gaps === undefined) return report.left(GAPS, 'holes', 'a file cannot be read', holes.length);
    const mayBeBehind = hasJustRemoved(gold, exchange) || this.mayHaveJustRebuilt(gold, ledger);
    for (const { space, hole } of holes) {
      const missing = subtract(hole, gaps.get(space) ?? []);
      const isSettled = [hole.firstId - 1, hole.lastId + 1].every((id) =>
        this.settled.has(exchange, space, id),
      );
      if (missing.length > 0 && (mayBeBehind || !isSettled)) {
        report.left(GAPS, 'holes', 'gold may have yet to record them');
        continue;
      }
      report.checked(GAPS, 'holes');
      for (const span of missing) {
        const problem = `${exchange} ${symbolOfSpace(space)} lacks ${describeIds(span)}, before ${formatTime(hole.toMicros)}, and no gap says so.`;
        report.fault('gap', GAPS, problem, RECORD_GAPS);
      }
    }
  }

  /** A rebuild finds new holes only after another engine's change or a renumbering. */
  private mayHaveJustRebuilt(gold: Table, { exchange, restarts }: Ledger): boolean {
    const isRenumbered = [...restarts.keys()].some((market) => market.startsWith(`${exchange}:`));
    if (!isRenumbered && foreignChangeMark(gold) === '') return false;
    const steppedMs = (this.arrivals.get(exchange) ?? 0) / 1000;
    const byId = new Map(gold.metadata.snapshots.map((snapshot) => [snapshot['snapshot-id'], snapshot]));
    for (let snapshot = gold.snapshot; snapshot !== undefined;) {
      if (snapshot['timestamp-ms'] < steppedMs) return false;
      if (snapshot.summary.operation !== 'replace' && !('tickberg.silver_rows' in snapshot.summary))
        return true;
      if (snapshot['sequence-number'] === 1) return false;
      snapshot = byId.get(snapshot['parent-snapshot-id'] ?? NaN);
    }
    return true;
  }
}

/** Taking rows out makes holes anywhere. */
function hasJustRemoved(gold: Table, exchange: string): boolean {
  const end = positionAtEnd(gold);
  const writerId = goldWriterId(exchange);
  const batches = { ...end.batches, [writerId]: (end.batches[writerId] ?? 0) - 1 };
  return removalsAfter(gold, { ...end, batches }).length > 0;
}

/** By id space. A filled gap counts only if it may have been filled since gold was loaded. */
async function gapsOf(
  { gaps, goldAfter }: View,
  gold: Table,
  ledger: Ledger,
): Promise<Map<string, IdSpan[]>> {
  if (gaps === undefined) return new Map();
  const { table } = gaps;
  const hasMoved = goldAfter?.sequenceNumber !== gold.sequenceNumber;
  const filter = {
    exchange: [ledger.exchange],
    status: GAP_STATUSES.filter((status) => hasMoved || status !== 'filled'),
  };
  const rows: GapRow[] = [];
  for await (const batch of scanTable(table, { filter }))
    for (const row of rowsOf(batch, table.schema.fields)) rows.push(row as GapRow);
  const bySpace = groupBy(rows, (row) => ledger.spaceAt(row.symbol, row.to_timestamp));
  return new Map(Array.from(bySpace, ([space, some]) => [space, unite([], some.map(spanOf))]));
}

function spanOf(row: GapRow): IdSpan {
  return {
    firstId: row.first_id,
    lastId: row.last_id,
    fromMicros: row.from_timestamp,
    toMicros: row.to_timestamp,
  };
}
