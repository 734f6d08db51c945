import { groupBy, type Table } from '@tickberg/iceberg';
import {
  holesIn,
  LedgerStore,
  symbolOfSpace,
  type IdSpan,
  type Ledger,
  type Period,
} from '@tickberg/lakehouse';
import type { HeldMarket } from './markets';

export interface HeldIds {
  /** The ids that are missing between those that are held. */
  readonly holes: readonly IdSpan[];
  /** From its first trade to its last. Undefined for a market whose trades have only text ids. */
  readonly period: Period | undefined;
}

type BySymbol = (symbol: string) => HeldIds;

interface Known {
  readonly store: LedgerStore;
  metadata?: Table['metadata'];
  bySymbol?: Promise<BySymbol>;
}

/** By warehouse and venue, so that a process that keeps running reads a ledger once for each commit. */
const KNOWN = new WeakMap<Table['warehouse'], Map<string, Known>>();

/** What gold's ledger says of a market. */
export async function heldIdsOf(gold: Table, { exchange, symbol }: HeldMarket): Promise<HeldIds> {
  const venues = KNOWN.get(gold.warehouse) ?? new Map<string, Known>();
  const known = venues.get(exchange) ?? { store: new LedgerStore(exchange, new Map()) };
  KNOWN.set(gold.warehouse, venues.set(exchange, known));
  if (known.bySymbol === undefined || known.metadata !== gold.metadata) {
    known.metadata = gold.metadata;
    known.bySymbol = known.store.load(gold).then(({ ledger }) => bySymbolIn(ledger));
    known.bySymbol.catch(() => (known.bySymbol = undefined));
  }
  return (await known.bySymbol)(symbol);
}

function bySymbolIn(ledger: Ledger): BySymbol {
  const spaces = groupBy([...ledger.spaces.keys()], symbolOfSpace);
  const asked = new Map<string, HeldIds>();
  const heldOf: BySymbol = (symbol) => {
    const spans = (spaces.get(symbol) ?? []).map((space) => ledger.spans(space));
    const ends = [...spans.flatMap((list) => [list.at(0), list.at(-1)]), ledger.symbols.get(symbol)];
    const times = ends.flatMap((end) => (end ? [end.fromMicros, end.toMicros] : []));
    const period = { fromMicros: Math.min(...times), toMicros: Math.max(...times) };
    return { holes: spans.flatMap(holesIn), period: times.length === 0 ? undefined : period };
  };
  return (symbol) => {
    const held = asked.get(symbol) ?? heldOf(symbol);
    asked.set(symbol, held);
    return held;
  };
}
