import type { Properties, Table } from '@tickberg/iceberg';
import { numbersUnder } from './properties';

/** Named tallies, such as `new` or `rejected.price_is_null`. */
export type Counts = Record<string, number>;

/** Counts for each import, by the time at which it began. */
export type Receipts = Record<string, Counts>;

const TOTAL_PREFIX = 'tickberg.total.';
const RECEIPTS_KEY = 'tickberg.receipts';
const KEPT_RECEIPTS = 64;

export function addCounts(target: Counts, more: Readonly<Counts>): Counts {
  for (const [name, count] of Object.entries(more))
    if (count !== 0) target[name] = (target[name] ?? 0) + count;
  return target;
}

/** What a step did, in all and for each import that it served. */
export class Tally {
  readonly counts: Counts = {};
  readonly receipts: Receipts = {};

  add(counts: Readonly<Counts>, importMicros?: number): void {
    addCounts(this.counts, counts);
    if (importMicros !== undefined) addCounts((this.receipts[importMicros] ??= {}), counts);
  }
}

/** The table's running totals. They are properties, so they outlive snapshots and rows. */
export function totalsOf(table: Table): Counts {
  return numbersUnder(table, TOTAL_PREFIX);
}

/** What the table's writer did with one import's rows, whichever process that writer ran in. */
export function receiptOf(table: Table, importMicros: number): Counts {
  return receiptsOf(table)[importMicros] ?? {};
}

/** The snapshot summary and the properties that record a tally. */
export function recordTally(
  table: Table,
  { counts, receipts }: Tally,
): { summary: Properties; properties: Properties } {
  const totals = prefixed(TOTAL_PREFIX, addCounts(totalsOf(table), counts));
  const summary = { ...prefixed('tickberg.', counts), ...totals };
  if (Object.keys(receipts).length === 0) return { summary, properties: totals };
  const stored = receiptsOf(table);
  const newestLast = [
    ...Object.entries(stored).filter(([key]) => !(key in receipts)),
    ...Object.entries(receipts).map(([key, more]) => [key, addCounts({ ...stored[key] }, more)] as const),
  ];
  const kept = JSON.stringify(Object.fromEntries(newestLast.slice(-KEPT_RECEIPTS)));
  return { summary, properties: { ...totals, [RECEIPTS_KEY]: kept } };
}

function receiptsOf(table: Table): Partial<Receipts> {
  return JSON.parse(table.property(RECEIPTS_KEY) ?? '{}') as Receipts;
}

function prefixed(prefix: string, counts: Counts): Properties {
  return Object.fromEntries(Object.entries(counts).map(([name, count]) => [prefix + name, String(count)]));
}
