import {
  columnBounds,
  filesByManifest,
  groupBy,
  opaqueColumnIn,
  partitionKey,
  type DataFile,
  type FileTask,
  type PlanOptions,
  type Rewrite,
  type Table,
} from '@tickberg/iceberg';
import { BUSY_HOUR_TRADES, quietDaySpecId } from '@tickberg/lakehouse';
import { dayOf, GOLD_TABLE } from '@tickberg/schema';
import { latestIn } from './policies';
import { takenTest, type Upkeep } from './upkeep';

/** A file of this share of the wanted size is left as it is. */
const LARGE_ENOUGH = 0.75;
/** While a partition is being written, files merge once this many are of a size, so a row is rewritten only a few times. */
const FAN_IN = 8;
/** Below this a file is mostly its footer. */
const SMALLEST_CLASS_BYTES = 16 << 10;
/** A partition that has had nothing new for this many rounds is merged whole. */
const SETTLING_ROUNDS = 30;
/** Bounds the memory of one plan. */
const MAX_PLANNED_FILES = 2000;

export type Merge = Pick<Rewrite, 'tasks' | 'into'>;

/** The files that one partition has, or is to have. */
interface Place {
  readonly into: Rewrite['into'];
  rows: number;
  newestMicros: number;
  candidates: number;
  hasDeletes: boolean;
}

export function fileBytesOf({ settings }: Upkeep): number {
  return settings.maintenance.file_megabytes * 2 ** 20;
}

/** Which files to merge next. Each merge leaves fewer files or fewer deleted rows, so planning again comes to an end. */
export async function planMerges(upkeep: Upkeep, table: Table): Promise<Merge[]> {
  const { lakehouse, policy, paceMs = 0 } = upkeep;
  const nowMicros = lakehouse.nowMicros();
  const settledMicros = paceMs === 0 ? Infinity : nowMicros - SETTLING_ROUNDS * paceMs * 1000;
  const scope: PlanOptions =
    upkeep.isQuick === true ? { filter: { [policy.arrival]: { min: settledMicros } } } : {};
  const isCandidate = await candidateTest(upkeep, table, nowMicros);

  // Two passes, since most partitions of a long history have one small file, and those are too many to hold.
  const places = new Map<string, Place>();
  for await (const tasks of filesByManifest(table, scope)) {
    for (const task of tasks) {
      const { spec_id, partition, record_count: rows } = task.file;
      const seen = { into: { spec_id, partition }, rows, newestMicros: arrivalOf(upkeep, table, task.file) };
      join(places, partitionKey(task.file), {
        ...seen,
        candidates: Number(isCandidate(task)),
        hasDeletes: task.deletes.length > 0,
      });
    }
  }
  if (upkeep.isQuick !== true) joinQuietDays(table, places, nowMicros);
  const hasWork = (place: Place | undefined): place is Place =>
    place !== undefined && (place.candidates > 1 || place.hasDeletes);
  if (![...places.values()].some(hasWork)) return [];

  const byPlace = new Map<Place, FileTask[]>();
  let room = upkeep.isDryRun === true ? Infinity : MAX_PLANNED_FILES;
  for await (const tasks of filesByManifest(table, scope)) {
    for (const task of tasks) {
      const place = places.get(partitionKey(task.file));
      if (!hasWork(place) || !isCandidate(task)) continue;
      // Room is set aside for a partition when it is first met, so that its files are merged together.
      const chosen = byPlace.get(place) ?? (room > 0 ? [] : undefined);
      if (chosen === undefined || (chosen.length >= MAX_PLANNED_FILES && room !== Infinity)) continue;
      if (chosen.push(task) === 1) room -= place.candidates;
      byPlace.set(place, chosen);
    }
  }
  return [...byPlace].flatMap(([{ into, newestMicros }, tasks]) => {
    const groups = newestMicros < settledMicros ? [tasks] : bySize(table, tasks, fileBytesOf(upkeep));
    return groups.flatMap((group) => binsOf(group, fileBytesOf(upkeep))).map((bin) => ({ tasks: bin, into }));
  });
}

async function candidateTest(
  upkeep: Upkeep,
  table: Table,
  nowMicros: number,
): Promise<(task: FileTask) => boolean> {
  const { policy, paceMs = 0 } = upkeep;
  const isTaken = await takenTest(upkeep, table);
  const isInUse = (file: DataFile): boolean =>
    (paceMs > 0 && arrivalOf(upkeep, table, file) > nowMicros - paceMs * 1000) ||
    (policy.busyMicros !== undefined &&
      latestIn(table, file, 'window_start') >= nowMicros - (nowMicros % policy.busyMicros));
  return (task) =>
    (task.deletes.length > 0 || task.file.file_size_in_bytes < LARGE_ENOUGH * fileBytesOf(upkeep)) &&
    isTaken(task) &&
    !isInUse(task.file) &&
    opaqueColumnIn(table, task.file) === undefined;
}

/** A file whose writer gave no bounds counts as old. */
function arrivalOf({ policy }: Upkeep, table: Table, file: DataFile): number {
  const micros = latestIn(table, file, policy.arrival);
  return Number.isFinite(micros) ? micros : 0;
}

function join(places: Map<string, Place>, key: string, more: Place): Place {
  const place = places.get(key) ?? { ...more, rows: 0, candidates: 0 };
  place.rows += more.rows;
  place.candidates += more.candidates;
  place.newestMicros = Math.max(place.newestMicros, more.newestMicros);
  place.hasDeletes ||= more.hasDeletes;
  places.set(key, place);
  return place;
}

/** Sends the hours of each past day of gold with few trades to one partition, under the spec by date alone. */
function joinQuietDays(table: Table, places: Map<string, Place>, nowMicros: number): void {
  const specId = table.name.name === GOLD_TABLE.name ? quietDaySpecId(table) : undefined;
  if (specId === undefined) return;
  const dateId = table.field('exchange_date').id;
  const dateOf = ({ into }: Place): number =>
    Number(
      into.partition[
        table
          .spec(into.spec_id)
          .fields.findIndex((field) => field['source-id'] === dateId && field.transform === 'identity')
      ],
    );
  for (const [day, entries] of groupBy(places, ([, place]) => dateOf(place))) {
    const rows = entries.reduce((sum, [, place]) => sum + place.rows, 0);
    if (!(day < dayOf(nowMicros)) || entries.length === 1 || rows >= 24 * BUSY_HOUR_TRADES) continue;
    const whole = new Map<string, Place>();
    const into = { spec_id: specId, partition: [day] };
    for (const [key, place] of entries) places.set(key, join(whole, '', { ...place, into }));
  }
}

/** Groups of files of a similar size. In gold each has one venue's, so that venues do not read each other's. */
function bySize(table: Table, tasks: readonly FileTask[], fileBytes: number): FileTask[][] {
  const classOf = ({ file }: FileTask): string => {
    const venue = table.name.name === GOLD_TABLE.name ? columnBounds(file, table.field('writer_id')) : [];
    return `${venue.join()} ${Math.floor(Math.log(Math.max(1, file.file_size_in_bytes / SMALLEST_CLASS_BYTES)) / Math.log(FAN_IN))}`;
  };
  return [...groupBy(tasks, classOf).values()].filter(
    (group) =>
      group.length >= FAN_IN ||
      group.reduce((sum, { file }) => sum + file.file_size_in_bytes, 0) >= fileBytes,
  );
}

/** Files of neighbouring commits, up to about one file's worth. */
function binsOf(tasks: readonly FileTask[], fileBytes: number): FileTask[][] {
  const bins: FileTask[][] = [];
  let bytes = Infinity;
  for (const task of tasks.toSorted((a, b) => a.sequenceNumber - b.sequenceNumber)) {
    bytes += task.file.file_size_in_bytes;
    if (bytes > fileBytes / LARGE_ENOUGH || bytes - task.file.file_size_in_bytes >= fileBytes) {
      bins.push([]);
      bytes = task.file.file_size_in_bytes;
    }
    bins[bins.length - 1].push(task);
  }
  return bins.filter((bin) => bin.length > 1 || bin[0].deletes.length > 0);
}
