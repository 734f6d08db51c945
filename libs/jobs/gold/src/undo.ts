import {
  dictionaryOf,
  numbersOf,
  planFiles,
  readFile,
  textAt,
  type DataFile,
  type Properties,
  type Table,
} from '@tickberg/iceberg';
import { rewriteFile, symbolOfSpace, type Ledger, type Removal } from '@tickberg/lakehouse';
import { dayOf } from '@tickberg/schema';
import type { Extents } from './gaps';

const UNDOING_PREFIX = 'tickberg.undoing.';

/** An undo whose rows are out of gold. Until the gap table has followed, it keeps how far the ids reached before. */
export interface Undoing {
  readonly batchNo: number;
  readonly extents?: Extents;
}

/** The latest of a venue. */
export function undoingOf(gold: Table, exchange: string): Undoing | undefined {
  const text = gold.property(UNDOING_PREFIX + exchange);
  return text === undefined ? undefined : (JSON.parse(text) as Undoing);
}

export function undoingState(exchange: string, undoing: Undoing): Properties {
  return { [UNDOING_PREFIX + exchange]: JSON.stringify(undoing) };
}

export function extentsOf(ledger: Ledger, symbols: readonly string[]): Extents {
  return Object.fromEntries(
    [...ledger.spaces]
      .filter(([space, spans]) => spans.length > 0 && symbols.includes(symbolOfSpace(space)))
      .map(([space, spans]) => [space, [spans[0].firstId, spans[spans.length - 1].lastId]]),
  );
}

export interface SourceRemoval {
  readonly add: DataFile[];
  readonly remove: DataFile[];
  readonly rowCount: number;
  /** The days on which each symbol loses trades. */
  readonly days: ReadonlyMap<string, ReadonlySet<number>>;
}

/** Writes again, without them, the files that have rows of a source among others. */
export async function rewriteWithoutSource(
  gold: Table,
  exchange: string,
  sourceId: string,
): Promise<SourceRemoval> {
  const filter = { exchange: [exchange], source_id: [sourceId] };
  const [add, remove]: DataFile[][] = [[], []];
  const days = new Map<string, Set<number>>();
  let rowCount = 0;
  for (const task of await planFiles(gold, { filter })) {
    let inFile = 0;
    for await (const { length, columns } of readFile(gold, task, {
      columns: ['symbol', 'timestamp'],
      filter,
    })) {
      const [symbols, times] = [dictionaryOf(columns.symbol), numbersOf(columns.timestamp)];
      for (let row = 0; row < length; row++) {
        const symbol = textAt(symbols, row);
        days.set(symbol, (days.get(symbol) ?? new Set<number>()).add(dayOf(times[row])));
      }
      inFile += length;
    }
    if (inFile === 0) continue;
    rowCount += inFile;
    remove.push(task.file);
    if (inFile === task.file.record_count) continue;
    const files = await rewriteFile(gold, task, ({ columns }) => {
      const [exchanges, sources] = [columns.exchange, columns.source_id].map(dictionaryOf);
      return (row) => textAt(sources, row) !== sourceId || textAt(exchanges, row) !== exchange;
    });
    add.push(...files);
  }
  return { add, remove, rowCount, days };
}

/** One for each run of days, so that a stray time does not have the years between worked out again. */
export function removalsOfDays(days: SourceRemoval['days'], batchNo: number): Removal[] {
  return [...days].flatMap(([symbol, some]) => {
    const sorted = [...some].sort((a, b) => a - b);
    const lastDays = sorted.filter((day) => !some.has(day + 1));
    return sorted
      .filter((day) => !some.has(day - 1))
      .map((firstDay, run) => ({ batchNo, symbol, firstDay, lastDay: lastDays[run] }));
  });
}
