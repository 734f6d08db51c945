import { basename } from 'node:path';
import { dictionaryOf, numbersOf, scanTable, textAt, type Filter, type Table } from '@tickberg/iceberg';
import { isUndone, undosOf, type Lakehouse } from '@tickberg/lakehouse';
import {
  bronzeTable,
  didYouMean,
  DLQ_TABLE,
  formatTime,
  GOLD_TABLE,
  silverTable,
  TickbergError,
} from '@tickberg/schema';

export interface Source {
  readonly id: string;
  /** The venues that have had it, with when the last of it came into bronze: 0 if bronze has none of it. */
  readonly arrivals: Map<string, number>;
  /** When a table last took a row of it that is not undone, or 0. */
  lastSeenMicros: number;
}

/** Every venue, or the one named. It makes no table, so a mistyped folder is an error. */
export async function venuesAmong(lakehouse: Lakehouse, exchange: string | undefined): Promise<string[]> {
  const all = [
    ...new Set([...(await lakehouse.exchanges('bronze')), ...(await lakehouse.exchanges('silver'))]),
  ];
  if (all.length === 0)
    throw new TickbergError('input', 'The warehouse has no trades. Check --warehouse, or import some first.');
  if (exchange === undefined) return all;
  if (all.includes(exchange)) return [exchange];
  throw new TickbergError('input', `The warehouse has nothing of ${exchange}, only of ${all.join(', ')}.`);
}

/** The source with this id, or the one file of this name. A path stands for its last part, and a zip for its CSV. */
export async function resolveSource(
  lakehouse: Lakehouse,
  exchanges: readonly string[],
  text: string,
): Promise<Source> {
  const name = basename(text);
  for (const start of new Set([text, name, name.replace(/\.zip$/i, '.csv')])) {
    // A file's id is its name and `#`, which `$` follows in ASCII.
    const found = await sourcesIn(lakehouse, exchanges, { min: start, max: `${start}$` });
    const exact = found.find(({ id }) => id === start);
    if (exact !== undefined) return exact;
    const named = found.filter(({ id }) => nameOf(id) === start);
    const standing = named.filter(({ lastSeenMicros }) => lastSeenMicros > 0);
    const candidates = standing.length > 0 ? standing : named;
    if (candidates.length === 1) return candidates[0];
    if (candidates.length > 1) throw ambiguity(start, candidates);
  }
  const ids = (await sourcesIn(lakehouse, exchanges, {})).map(({ id }) => id);
  const hint = didYouMean(name, [...ids.map(nameOf), ...ids]);
  throw new TickbergError(
    'input',
    `There is no source ${text}.${hint || ' To list them: tickberg sql "SELECT DISTINCT source_id FROM gold_crypto_trades"'}`,
  );
}

function ambiguity(name: string, candidates: readonly Source[]): TickbergError {
  const lines = candidates
    .toSorted((a, b) => a.lastSeenMicros - b.lastSeenMicros)
    .map(({ id, arrivals, lastSeenMicros }) => {
      const state = lastSeenMicros > 0 ? `imported ${formatTime(lastSeenMicros)}` : 'undone';
      return `\n  ${id}  (${[...arrivals.keys()].join(', ')}, ${state})`;
    });
  return new TickbergError('usage', `Several files are named ${name}. Give one of these:${lines.join('')}`);
}

function nameOf(sourceId: string): string {
  return sourceId.replace(/#[^#]*$/, '');
}

/** At least the sources whose ids are in the range. */
async function sourcesIn(
  lakehouse: Lakehouse,
  exchanges: readonly string[],
  ids: Filter[string],
): Promise<Source[]> {
  const sources = new Map<string, Source>();
  const [gold, dlq] = await Promise.all([lakehouse.find(GOLD_TABLE), lakehouse.find(DLQ_TABLE)]);
  for (const exchange of exchanges) {
    const note = (id: string, seenMicros: number, arrivalMicros: number = 0): void => {
      const source = sources.get(id) ?? { id, arrivals: new Map<string, number>(), lastSeenMicros: 0 };
      source.arrivals.set(exchange, Math.max(source.arrivals.get(exchange) ?? 0, arrivalMicros));
      source.lastSeenMicros = Math.max(source.lastSeenMicros, seenMicros);
      sources.set(id, source);
    };
    const bronze = bronzeTable(exchange);
    const undos = undosOf(await lakehouse.find(silverTable(exchange)));
    for (const { sourceId } of undos) note(sourceId, 0);
    for (const [id, micros] of await latest(await lakehouse.find(bronze), 'topic', 'ingestion_timestamp', {
      topic: ids,
    }))
      note(id, isUndone(undos, id, micros) ? 0 : micros, micros);
    for (const [id, micros] of [
      ...(await latest(gold, 'source_id', 'gold_ingestion_timestamp', {
        source_id: ids,
        exchange: [exchange],
      })),
      ...(await latest(dlq, 'source_id', 'error_timestamp', {
        source_id: ids,
        bronze_source: [bronze.name],
      })),
    ])
      note(id, micros);
  }
  return [...sources.values()];
}

/** The latest time of each source. */
async function latest(
  table: Table | undefined,
  sourceColumn: string,
  timeColumn: string,
  filter: Filter,
): Promise<Map<string, number>> {
  const times = new Map<string, number>();
  if (table === undefined) return times;
  for await (const { columns } of scanTable(table, { columns: [sourceColumn, timeColumn], filter })) {
    const sources = dictionaryOf(columns[sourceColumn]);
    numbersOf(columns[timeColumn]).forEach((micros, row) => {
      const id = textAt(sources, row);
      if (micros > (times.get(id) ?? -1)) times.set(id, micros);
    });
  }
  return times;
}
