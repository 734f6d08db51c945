import type { Table } from '@tickberg/iceberg';
import { LedgerStore, symbolOfSpace, type IdSpan, type Ledger, type Period } from '@tickberg/lakehouse';
import type { HeldMarket } from './markets';

interface Known {
  readonly store: LedgerStore;
  metadata?: Table['metadata'];
  ledger?: Promise<Ledger>;
}

/** By warehouse and venue, so that a process that keeps running reads a ledger once for each commit. */
const KNOWN = new WeakMap<Table['warehouse'], Map<string, Known>>();

export interface HeldIds {
  /** A list for each time that the market's numbering began. */
  readonly spans: readonly (readonly IdSpan[])[];
  /** From its first trade to its last. Undefined for a market whose trades have only text ids. */
  readonly period: Period | undefined;
}

/** What gold's ledger says of a market. */
export async function heldIdsOf(gold: Table, { exchange, symbol }: HeldMarket): Promise<HeldIds> {
  const ledger = await ledgerOf(gold, exchange);
  const spans = [...ledger.spaces].flatMap(([space, list]) =>
    symbolOfSpace(space) === symbol ? [list] : [],
  );
  const ends = [...spans.flatMap((list) => [list.at(0), list.at(-1)]), ledger.symbols.get(symbol)];
  const times = ends.flatMap((end) => (end ? [end.fromMicros, end.toMicros] : []));
  const period = { fromMicros: Math.min(...times), toMicros: Math.max(...times) };
  return { spans, period: times.length === 0 ? undefined : period };
}

function ledgerOf(gold: Table, exchange: string): Promise<Ledger> {
  const venues = KNOWN.get(gold.warehouse) ?? new Map<string, Known>();
  const known = venues.get(exchange) ?? { store: new LedgerStore(exchange, new Map()) };
  KNOWN.set(gold.warehouse, venues.set(exchange, known));
  if (known.ledger === undefined || known.metadata !== gold.metadata) {
    known.metadata = gold.metadata;
    known.ledger = known.store.load(gold).then(({ ledger }) => ledger);
    known.ledger.catch(() => (known.ledger = undefined));
  }
  return known.ledger;
}
