import type { Snapshot, Table } from '@tickberg/iceberg';
import { commitStep, resolveAsOf, tagsOf, type Lakehouse } from '@tickberg/lakehouse';
import type { Result, Row } from '@tickberg/runtime';
import { didYouMean, formatTime, GOLD_TABLE, TickbergError } from '@tickberg/schema';

/** It starts with a letter, so that it is never an id or a time. */
const TAG_NAME = /^[A-Za-z][\w.-]{0,63}$/;
/** A commit's own counts, and not the running totals. */
const COUNT_KEY = /^tickberg\.(?!total\.)/;
const COLUMNS = [
  'table',
  'snapshot_id',
  'committed_at',
  'operation',
  'total_records',
  'current',
  'tags',
  'counts',
];

/** The kept snapshots of one table or of all, oldest first. */
export async function querySnapshots(lakehouse: Lakehouse, tableName?: string): Promise<Result> {
  await lakehouse.existing(GOLD_TABLE);
  const tables = await tablesNamed(lakehouse, tableName);
  return listing(
    tables.flatMap((table) =>
      table.metadata.snapshots
        .toSorted((a, b) => a['sequence-number'] - b['sequence-number'])
        .map((snapshot) => rowOf(table, snapshot)),
    ),
  );
}

/** Tags the current snapshot of one table or of all, or the one of `asOf`. Gives what it tagged. */
export async function setTag(
  lakehouse: Lakehouse,
  tag: string,
  { tableName, asOf }: { readonly tableName?: string | undefined; readonly asOf?: string | undefined },
): Promise<Result> {
  if (!TAG_NAME.test(tag) || tag === 'main') {
    throw new TickbergError(
      'usage',
      `${JSON.stringify(tag)} cannot be a tag. Use a letter, then up to 63 letters, digits, dots, dashes or underscores, and not "main".`,
    );
  }
  await lakehouse.existing(GOLD_TABLE);
  await lakehouse.prepare();
  const tables = await tablesNamed(lakehouse, tableName);
  const taken = tables.filter(({ metadata }) => Object.hasOwn(metadata.refs, tag));
  if (taken.length > 0) {
    throw new TickbergError(
      'input',
      `${tag} is already in use in ${taken.map(({ name }) => name.name).join(', ')}. To move a tag, first remove it with --untag.`,
    );
  }
  // All are chosen before any is tagged, so that one out of reach leaves nothing half done.
  const chosen =
    asOf === undefined
      ? tables.map(({ snapshot }) => snapshot)
      : await snapshotsAsOf(lakehouse, tables, asOf);
  const rows: Row[] = [];
  for (const [index, loaded] of tables.entries()) {
    // A table that is still empty needs a snapshot to say so.
    const table = chosen[index] === undefined ? await commitStep(loaded, {}) : loaded;
    const snapshot = chosen[index] ?? table?.snapshot;
    const tagged =
      table && snapshot && (await commitStep(table, { tags: { [tag]: snapshot['snapshot-id'] } }));
    if (snapshot === undefined || tagged === undefined) throw outrun(loaded, tag);
    rows.push(rowOf(tagged, snapshot));
  }
  return listing(rows);
}

/** Removes a tag from one table or from all that have it. Gives the snapshots that had it. */
export async function removeTag(lakehouse: Lakehouse, tag: string, tableName?: string): Promise<Result> {
  await lakehouse.existing(GOLD_TABLE);
  const tables = await tablesNamed(lakehouse, tableName);
  const rows: Row[] = [];
  for (const table of tables) {
    const snapshot = tagsOf(table).get(tag);
    if (snapshot === undefined) continue;
    const untagged = await commitStep(table, { tags: { [tag]: null } });
    if (untagged === undefined) throw outrun(table, tag);
    rows.push(rowOf(untagged, snapshot));
  }
  if (rows.length > 0) return listing(rows);
  const hint = didYouMean(
    tag,
    tables.flatMap((table) => [...tagsOf(table).keys()]),
  );
  throw new TickbergError('input', `${tableName ?? 'The warehouse'} has no tag ${tag}.${hint}`);
}

async function snapshotsAsOf(
  lakehouse: Lakehouse,
  tables: readonly Table[],
  text: string,
): Promise<(Snapshot | undefined)[]> {
  const asOf = await resolveAsOf(lakehouse, text);
  const views = await Promise.all(tables.map(({ name }) => asOf.view(name)));
  return views.map(({ table: { name, snapshot }, ingestedByMicros }) => {
    if (ingestedByMicros === undefined || snapshot === undefined) return snapshot;
    throw new TickbergError(
      'input',
      `${name.name} has no snapshot of ${formatTime(ingestedByMicros)} to tag. It keeps every one since ${timeOf(snapshot)}.`,
    );
  });
}

async function tablesNamed(lakehouse: Lakehouse, tableName: string | undefined): Promise<Table[]> {
  return tableName === undefined ? lakehouse.tables() : [await lakehouse.named(tableName)];
}

function outrun({ name }: Table, tag: string): TickbergError {
  return new TickbergError(
    'unavailable',
    `Another writer changed ${name.name} first, so only the tables before it are done. Run --untag ${tag}, and try again.`,
  );
}

function rowOf(table: Table, snapshot: Snapshot): Row {
  const { 'snapshot-id': id, summary } = snapshot;
  const counts = Object.entries(summary).filter(([key]) => COUNT_KEY.test(key));
  return {
    table: table.name.name,
    // As text, because most readers of JSON would round another engine's.
    snapshot_id: String(id),
    committed_at: timeOf(snapshot),
    operation: summary.operation,
    total_records: 'total-records' in summary ? Number(summary['total-records']) : null,
    current: id === table.snapshot?.['snapshot-id'],
    tags: [...tagsOf(table)].flatMap(([tag, tagged]) => (tagged['snapshot-id'] === id ? [tag] : [])),
    counts: Object.fromEntries(counts.map(([key, count]) => [key.replace(COUNT_KEY, ''), Number(count)])),
  };
}

function timeOf(snapshot: Snapshot): string {
  return formatTime(snapshot['timestamp-ms'] * 1000);
}

function listing(rows: readonly Row[]): Result {
  return { columns: COLUMNS, pages: [rows] };
}
