import {
  batchOf,
  numbersOf,
  readFile,
  rowsOf,
  takeRows,
  writeDataFiles,
  type DataFile,
  type FileTask,
  type Table,
} from '@tickberg/iceberg';
import { filesInRanges, joinRanges, marketId, rewriteFile } from '@tickberg/lakehouse';
import { ALERTS_TABLE, eventTimeOf, type TableDeclaration } from '@tickberg/schema';
import type { Detector, Finding } from './detectors/detector';
import { EVERY_MARKET, type Scope } from './scope';

type Row = Finding['row'];

/** With a row's time, those of them that its table has tell it from any other. */
const KEY_COLUMNS = [
  'alert_id',
  'exchange',
  'symbol',
  'side',
  'exchange_a',
  'symbol_a',
  'exchange_b',
  'symbol_b',
];

/** All that a detector's tables are to hold inside a scope. */
export interface Survey {
  readonly detector: Detector;
  readonly scope: Scope;
  readonly findings: readonly Finding[];
}

/** How a table differs from what some surveys found. */
export interface Revision {
  /** `before` is missing for a new row, and `after` for one that is to go. */
  readonly changes: readonly { readonly before?: Row; readonly after?: Row; readonly task?: FileTask }[];
  readonly declaration: TableDeclaration;
  readonly table: Table;
}

export async function revisionOf(
  table: Table,
  declaration: TableDeclaration,
  all: readonly Survey[],
): Promise<Revision> {
  const isAlerts = declaration === ALERTS_TABLE;
  const surveys = all.filter(({ detector }) => isAlerts || detector.tables.includes(declaration));
  const time = eventTimeOf(declaration);
  const wanted = new Map<string, Row>();
  for (const { findings } of surveys)
    for (const { table: target, row } of findings)
      if (target === declaration) wanted.set(keyOf(row, declaration), row);
  const isSurveyed = (row: Row): boolean =>
    surveys.some(
      ({ detector, scope }) =>
        (!isAlerts || row.alert_type === detector.type) &&
        scope.overlaps(marketOf(row, declaration), row[time] as number),
    );

  const ranges = joinRanges(surveys.flatMap(({ scope }) => scope.parts));
  const filter = { [time]: { min: ranges.at(0)?.min, max: ranges.at(-1)?.max } };
  const changes: Revision['changes'][number][] = [];
  for (const task of await filesInRanges(table, { time }, ranges)) {
    for await (const batch of readFile(table, task, { filter })) {
      for (const before of rowsOf(batch, table.schema.fields).filter(isSurveyed)) {
        const key = keyOf(before, declaration);
        // An alert that no longer holds stays, to say so.
        const after = wanted.get(key) ?? (isAlerts ? { ...before, status: 'retracted' } : undefined);
        wanted.delete(key);
        if (after === undefined || !agrees(before, after)) changes.push({ before, after, task });
      }
    }
  }
  for (const after of wanted.values()) changes.push({ after });
  return { changes, declaration, table };
}

/** Only the files that lose a row are written again. */
export async function writeRevision(
  { changes, declaration, table }: Revision,
  detectedMicros: number,
): Promise<{ add: DataFile[]; remove: DataFile[] }> {
  const time = eventTimeOf(declaration);
  const going = changes.flatMap(({ before }) => (before === undefined ? [] : [before]));
  const [times, keys] = [
    new Set(going.map((row) => row[time])),
    new Set(going.map((row) => keyOf(row, declaration))),
  ];
  const tasks = new Set(changes.flatMap(({ task }) => task ?? []));
  const add: DataFile[] = [];
  for (const task of tasks) {
    const rest = await rewriteFile(table, task, (batch) => {
      const micros = numbersOf(batch.columns[time]);
      return (row) =>
        !times.has(micros[row]) ||
        !keys.has(keyOf(rowsOf(takeRows(batch, Int32Array.of(row)), table.schema.fields)[0], declaration));
    });
    add.push(...rest);
  }
  // A column that someone has added keeps its value.
  const rows = changes.flatMap(({ before, after }) =>
    after === undefined ? [] : { ...before, ...after, detected_at: detectedMicros },
  );
  add.push(...(await writeRows(table, rows, time)));
  return { add, remove: [...tasks].map(({ file }) => file) };
}

export async function writeRows(table: Table, rows: readonly Row[], time: string): Promise<DataFile[]> {
  if (rows.length === 0) return [];
  const sorted = rows.toSorted((a, b) => (a[time] as number) - (b[time] as number));
  return writeDataFiles(table, batchOf(sorted, table.schema.fields));
}

function keyOf(row: Row, declaration: TableDeclaration): string {
  const names = KEY_COLUMNS.filter((name) => name in declaration.columns);
  return JSON.stringify([row[eventTimeOf(declaration)], ...names.map((name) => row[name])]);
}

function marketOf(row: Row, { columns }: TableDeclaration): number {
  return 'symbol' in columns ? marketId(row.exchange as string, row.symbol as string) : EVERY_MARKET;
}

function agrees(stored: Row, wanted: Row): boolean {
  return Object.keys(wanted).every((name) => stored[name] === wanted[name]);
}
