import type { Filter, Snapshot, Table } from '@tickberg/iceberg';
import { didYouMean, formatTime, GOLD_TABLE, parseIsoTime, TickbergError } from '@tickberg/schema';
import type { Lakehouse } from './lakehouse';

/** A table as it was. Read it only through `filter`. */
export interface TableView {
  readonly table: Table;
  /** Set for gold before its kept snapshots: the rows that came later are to be left out. */
  readonly ingestedByMicros?: number;
  readonly filter: Filter;
}

/** The warehouse at one moment. */
export interface AsOf {
  /** Undefined for the present. */
  readonly micros: number | undefined;
  /** Fails, saying what is kept, if the table does not reach back so far. */
  view(declaration: { readonly name: string }): Promise<TableView>;
}

/** A snapshot, and when it became the table's current one. */
interface Reign {
  readonly snapshot: Snapshot;
  readonly fromMicros: number;
}

/**
 * Resolves a tag, a snapshot id or an ISO 8601 time, or with none the present. A table that does not have the tag
 * or the snapshot is read at the time of that snapshot.
 */
export async function resolveAsOf(lakehouse: Lakehouse, text: string | undefined): Promise<AsOf> {
  if (text === undefined) {
    return {
      micros: undefined,
      view: async (declaration) => whole(await lakehouse.existing(declaration)),
    };
  }
  await lakehouse.existing(GOLD_TABLE);
  const tables = await lakehouse.tables();
  const named = new Map(tables.map((table) => [table.name.name, snapshotNamed(table, text)]));
  const times = [...named.values()].flatMap((snapshot) => (snapshot === undefined ? [] : microsOf(snapshot)));
  const micros = times.length > 0 ? Math.max(...times) : parseIsoTime(text);
  if (micros === undefined) throw unknown(text, tables);
  return {
    micros,
    async view(declaration) {
      const table =
        tables.find(({ name }) => name.name === declaration.name) ?? (await lakehouse.existing(declaration));
      const snapshot = named.get(declaration.name);
      return snapshot === undefined ? viewAt(table, micros) : whole(table.at(snapshot));
    },
  };
}

/** The snapshots that a table's tags name. */
export function tagsOf({ metadata }: Table): Map<string, Snapshot> {
  const tags = new Map<string, Snapshot>();
  for (const [name, ref] of Object.entries(metadata.refs)) {
    const snapshot = metadata.snapshots.find((each) => each['snapshot-id'] === ref['snapshot-id']);
    if (ref.type === 'tag' && snapshot !== undefined) tags.set(name, snapshot);
  }
  return tags;
}

function snapshotNamed(table: Table, text: string): Snapshot | undefined {
  return (
    tagsOf(table).get(text) ?? table.metadata.snapshots.find((each) => String(each['snapshot-id']) === text)
  );
}

function viewAt(table: Table, micros: number): TableView {
  const history = unbrokenHistory(table);
  if (history.length === 0) return whole(table);
  const reign = history.findLast(({ fromMicros }) => fromMicros <= micros);
  if (reign !== undefined) return whole(table.at(reign.snapshot));
  if (table.name.name !== GOLD_TABLE.name) {
    throw new TickbergError(
      'input',
      `${table.name.name} cannot be read as of ${formatTime(micros)}. It ${keptOf(table)}`,
    );
  }
  // The oldest has lost the fewest rows since.
  return {
    table: table.at(history[0].snapshot),
    ingestedByMicros: micros,
    filter: { gold_ingestion_timestamp: { max: micros } },
  };
}

/** Oldest first, back to the first snapshot that is gone: an older one that a tag keeps says nothing of later times. */
function unbrokenHistory({ metadata, snapshot: current }: Table): Reign[] {
  const history: Reign[] = [];
  for (const entry of metadata['snapshot-log'].toReversed()) {
    const snapshot = metadata.snapshots.find((each) => each['snapshot-id'] === entry['snapshot-id']);
    const next = history.at(0)?.snapshot;
    if (snapshot === undefined || (next !== undefined && !leadsTo(snapshot, next))) break;
    history.unshift({ snapshot, fromMicros: entry['timestamp-ms'] * 1000 });
  }
  return history.length > 0 || current === undefined
    ? history
    : [{ snapshot: current, fromMicros: microsOf(current) }];
}

/** By a commit, or by a rollback. Some engines drop only the expired entries from the log, which hides the break. */
function leadsTo(snapshot: Snapshot, next: Snapshot): boolean {
  return (
    next['parent-snapshot-id'] === snapshot['snapshot-id'] ||
    next['sequence-number'] <= snapshot['sequence-number']
  );
}

function keptOf(table: Table): string {
  const tags = [...tagsOf(table).keys()];
  const since = formatTime(unbrokenHistory(table)[0].fromMicros);
  return `keeps every snapshot since ${since}${tags.length > 0 ? `, and those tagged ${tags.join(', ')}` : ''}.`;
}

function unknown(text: string, tables: readonly Table[]): TickbergError {
  // An expired id must not pass for a count of microseconds.
  if (/^-?\d+$/.test(text)) {
    const gold = tables.find(({ name, snapshot }) => name.name === GOLD_TABLE.name && snapshot !== undefined);
    const kept = gold === undefined ? '' : ` Gold ${keptOf(gold)}`;
    return new TickbergError(
      'input',
      `No table keeps a snapshot ${text}.${kept} See tickberg snapshots. To give a time, write it as 2024-10-27T12:00:00Z.`,
    );
  }
  const tags = [...new Set(tables.flatMap((table) => [...tagsOf(table).keys()]))];
  const known = tags.length > 0 ? `The tags are ${tags.join(', ')}.` : 'There are no tags.';
  return new TickbergError(
    'input',
    `${text} is not a tag, a snapshot id or a UTC time such as 2024-10-27T12:00:00Z.${didYouMean(text, tags)} ${known}`,
  );
}

function whole(table: Table): TableView {
  return { table, filter: {} };
}

function microsOf(snapshot: Snapshot): number {
  return snapshot['timestamp-ms'] * 1000;
}
