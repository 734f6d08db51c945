import type { DataFile } from '@tickberg/iceberg';
import {
  ALL_TIME,
  commitStep,
  filesInRanges,
  GOLD_TIME,
  LedgerStores,
  overlapOf,
  resolveAsOf,
  Tally,
  type Lakehouse,
  type TableView,
} from '@tickberg/lakehouse';
import { restartsIn, type Result, type Row, type Settings } from '@tickberg/runtime';
import {
  ANOMALIES_TABLE,
  floorTo,
  formatTime,
  GOLD_TABLE,
  MICROS_PER_MINUTE,
  printRow,
  REPROCESSED_TABLE,
  TickbergError,
} from '@tickberg/schema';
import { Closing } from './closing';
import { volume } from './detectors/volume';
import { boundedPieces } from './pieces';
import { revisionOf, writeRows, type Revision } from './revision';
import { EVERY_MARKET, Scope, timeOf } from './scope';
import { SlotCache } from './slot-cache';
import { Thresholds } from './thresholds';
import { Trades } from './trades';

const DIFFERENCE_COLUMNS = [
  'change',
  'window_start',
  'exchange',
  'symbol',
  'old_severity',
  'severity',
  'old_z_score',
  'z_score',
];

export interface Reprocessing {
  readonly asOf?: string | undefined;
  /** Of the windows' starts. `toMicros` is exclusive. */
  readonly fromMicros?: number | undefined;
  readonly toMicros?: number | undefined;
  readonly signal?: AbortSignal;
}

/** Finds the volume anomalies of gold as it was, by today's settings, and says how they differ from those in `anomalies`. */
export async function reprocess(
  lakehouse: Lakehouse,
  settings: Settings,
  request: Reprocessing,
): Promise<Result> {
  const { fromMicros = ALL_TIME.min, toMicros = ALL_TIME.max } = request;
  const asOf = await resolveAsOf(lakehouse, request.asOf);
  const gold = await asOf.view(GOLD_TABLE);
  await refuseEmpty(gold, request.asOf);
  const stored = await lakehouse.open(ANOMALIES_TABLE);
  const target = await lakehouse.open(REPROCESSED_TABLE);
  const nowMicros = lakehouse.nowMicros();
  const thenMicros = Math.min(asOf.micros ?? nowMicros, nowMicros);
  const restarts = restartsIn(settings);
  const ledgers = asOf.micros === undefined ? new LedgerStores(restarts) : undefined;
  const trades = new Trades(gold, new SlotCache(), restarts, ledgers);
  const closing = await Closing.of(trades, thenMicros);
  const surroundings = { trades, closing, thresholds: new Thresholds(settings.signals, undefined) };
  const starts = { min: nextMinute(fromMicros), max: nextMinute(toMicros) - 1 };
  const { closed } = closing.split(
    new Scope(timeOf(EVERY_MARKET, overlapOf(starts, ALL_TIME))),
    MICROS_PER_MINUTE,
  );

  const stamps = { run_id: lakehouse.warehouse.chance.uuid(), detected_at: nowMicros };
  const add: DataFile[] = [];
  const differences: Row[] = [];
  for (const piece of await boundedPieces(closed.ranges(), gold.table, [stored])) {
    if (request.signal?.aborted === true)
      throw new TickbergError('input', 'Stopped. Nothing of this run was kept.');
    const scope = closed.within(piece);
    const findings = (await volume.find(scope, surroundings)).filter(
      ({ table }) => table === ANOMALIES_TABLE,
    );
    add.push(
      ...(await writeRows(
        target,
        findings.map(({ row }) => ({ ...row, ...stamps })),
        'window_start',
      )),
    );
    for (const difference of differencesIn(
      await revisionOf(stored, ANOMALIES_TABLE, [{ detector: volume, scope, findings }]),
    ))
      differences.push(difference);
  }
  const countOf = (change: string): number => differences.filter((each) => each.change === change).length;
  const anomalies = add.reduce((sum, file) => sum + file.record_count, 0);
  const tally = new Tally();
  tally.add({ changed: anomalies });
  if ((await commitStep(target, { add, tally })) === undefined)
    throw new TickbergError('unavailable', `${REPROCESSED_TABLE.name} could not be committed. Try again.`);

  const summary = {
    run_id: stamps.run_id,
    as_of: formatTime(thenMicros),
    anomalies,
    added: countOf('added'),
    removed: countOf('removed'),
    changed: countOf('changed'),
  };
  const columns = Object.keys(summary);
  return {
    columns: [...columns, 'differences'],
    pages: [[{ ...summary, differences }]],
    sections: [
      { columns: DIFFERENCE_COLUMNS, pages: [differences] },
      { columns, pages: [[summary]] },
    ],
  };
}

/** A mistyped folder, or a time before the first import, must not pass for a history without anomalies. */
async function refuseEmpty({ table, filter }: TableView, asOf: string | undefined): Promise<void> {
  if ((await filesInRanges(table, GOLD_TIME, [ALL_TIME], filter)).length > 0) return;
  throw new TickbergError(
    'input',
    asOf === undefined
      ? 'Gold has no trades, so there is nothing to reprocess. Check --warehouse, or import some trades first.'
      : `Gold had no trades as of ${asOf}, so there is nothing to reprocess. Check --warehouse, and see tickberg snapshots for when they came.`,
  );
}

function nextMinute(micros: number): number {
  return floorTo(micros + MICROS_PER_MINUTE - 1, MICROS_PER_MINUTE);
}

/** Oldest first. */
function differencesIn({ changes, table }: Revision): Row[] {
  const startOf = ({ before, after }: Revision['changes'][number]): number =>
    (after ?? before)?.window_start as number;
  return changes
    .toSorted((a, b) => startOf(a) - startOf(b))
    .map(({ before, after }) => {
      const [old, fresh, either] = [before, after, after ?? before].map((row) =>
        printRow(row ?? {}, table.schema.fields),
      );
      return {
        change: before === undefined ? 'added' : after === undefined ? 'removed' : 'changed',
        window_start: either.window_start,
        exchange: either.exchange,
        symbol: either.symbol,
        old_severity: old.severity,
        severity: fresh.severity,
        old_z_score: old.z_score,
        z_score: fresh.z_score,
      };
    });
}
