import { isIcebergError, type Properties, type Table } from '@tickberg/iceberg';
import { foreignChangeMark } from '../foreign-change';
import { propertiesUnder } from '../properties';
import { Ledger, type Period } from './ledger';
import type { Restarts } from './restarts';
import type { IdSpan } from './spans';

const LEDGER_PREFIX = 'tickberg.ids.';
/** Beyond one for each id space, this many spans may stay in the property before they move to a file. */
const SPARE_INLINE_SPANS = 200;

type HeldMarkets = readonly { readonly exchange: string; readonly symbol: string }[];
/** A server asks many times of each commit. */
const MARKETS = new WeakMap<Table['metadata'], HeldMarkets>();

/** Each span is its first id, last id, and earliest and latest time. */
type PackedSpans = Record<string, [number, number, number, number][]>;

/** Most spans are in a file that is seldom written, so a commit costs the same after ten years. */
interface PackedLedger {
  readonly file?: string;
  readonly recent: PackedSpans;
  readonly symbols: Record<string, Period | null>;
  readonly foreignChange: string;
  readonly restarts: string;
}

export interface LoadedLedger {
  readonly ledger: Ledger;
  /** Why it has to be rebuilt from gold's rows before it can be trusted, if it has. */
  readonly staleness: 'missing' | 'rows-changed' | 'renumbered' | undefined;
}

/** Keeps one venue's ledger with gold's metadata, so that it is committed with the rows it describes. */
export class LedgerStore {
  private readonly key: string;
  private readonly restartsText: string;
  private base: { file: string | undefined; ledger: Ledger };

  constructor(
    private readonly exchange: string,
    private readonly restarts: Restarts,
  ) {
    this.key = LEDGER_PREFIX + exchange;
    this.restartsText = JSON.stringify(
      [...restarts].filter(([market]) => market.startsWith(`${exchange}:`)).sort(),
    );
    this.base = { file: undefined, ledger: new Ledger(exchange, restarts) };
  }

  /** The caller may change the ledger that it gets. */
  async load(gold: Table): Promise<LoadedLedger> {
    const packed = packedLedger(gold, this.key);
    if (packed === undefined || !(await this.loadBase(gold, packed.file))) {
      return { ledger: new Ledger(this.exchange, this.restarts), staleness: gold.snapshot && 'missing' };
    }
    const ledger = this.base.ledger.copy();
    unpackInto(ledger, packed.recent);
    for (const [symbol, period] of Object.entries(packed.symbols)) ledger.symbols.set(symbol, period);
    if (packed.restarts !== this.restartsText) return { ledger, staleness: 'renumbered' };
    return {
      ledger,
      staleness: packed.foreignChange === foreignChangeMark(gold) ? undefined : 'rows-changed',
    };
  }

  /** The state that stores a ledger: one that `load` gave, with spans added, or one rebuilt from nothing. */
  async stateFor(gold: Table, ledger: Ledger, isRebuilt: boolean): Promise<Properties> {
    let file = isRebuilt ? undefined : this.base.file;
    let recent = pack(ledger, isRebuilt ? undefined : this.base.ledger);
    if (Object.values(recent).flat().length > ledger.spaces.size + SPARE_INLINE_SPANS) {
      [file, recent] = [`ids/${gold.warehouse.chance.uuid()}.json`, {}];
      await gold.warehouse.storage.write(
        pathOf(gold, file),
        Buffer.from(JSON.stringify(pack(ledger, undefined))),
      );
      this.base = { file, ledger: ledger.copy() };
    }
    const packed: PackedLedger = {
      file,
      recent,
      symbols: Object.fromEntries(ledger.symbols),
      foreignChange: foreignChangeMark(gold),
      restarts: this.restartsText,
    };
    return { [this.key]: JSON.stringify(packed) };
  }

  /** False if the file is gone: to another engine's housekeeping it is an orphan. */
  private async loadBase(gold: Table, file: string | undefined): Promise<boolean> {
    if (file === this.base.file) return true;
    const ledger = new Ledger(this.exchange, this.restarts);
    try {
      if (file !== undefined) {
        const bytes = await gold.warehouse.storage.read(pathOf(gold, file));
        unpackInto(ledger, JSON.parse(Buffer.from(bytes).toString()) as PackedSpans);
      }
    } catch (error) {
      if (isIcebergError(error, 'not-found') || error instanceof SyntaxError) return false;
      throw error;
    }
    this.base = { file, ledger };
    return true;
  }
}

/** The markets that gold holds. */
export function marketsOf(gold: Table): HeldMarkets {
  const markets =
    MARKETS.get(gold.metadata) ??
    packedLedgers(gold)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([exchange, { symbols }]) =>
        Object.keys(symbols)
          .sort()
          .map((symbol) => ({ exchange, symbol })),
      );
  MARKETS.set(gold.metadata, markets);
  return markets;
}

/** The files that gold's ledgers are in, which no snapshot lists. */
export function ledgerFilesOf(gold: Table): string[] {
  return packedLedgers(gold).flatMap(([, { file }]) => (file === undefined ? [] : pathOf(gold, file)));
}

function packedLedgers(gold: Table): [exchange: string, packed: PackedLedger][] {
  return propertiesUnder(gold, LEDGER_PREFIX).map(([exchange, text]) => [
    exchange,
    JSON.parse(text) as PackedLedger,
  ]);
}

function packedLedger(gold: Table, key: string): PackedLedger | undefined {
  const text = gold.property(key);
  return text === undefined ? undefined : (JSON.parse(text) as PackedLedger);
}

function pathOf(gold: Table, file: string): string {
  return `${gold.location}/metadata/${file}`;
}

/** The spans that `base` lacks. A span that has not changed is still the same object. */
function pack(ledger: Ledger, base: Ledger | undefined): PackedSpans {
  const packed: PackedSpans = {};
  for (const [space, spans] of ledger.spaces) {
    if (base?.spans(space) === spans) continue;
    const stored = new Set<IdSpan>(base?.spans(space));
    packed[space] = spans
      .filter((span) => !stored.has(span))
      .map(({ firstId, lastId, fromMicros, toMicros }) => [firstId, lastId, fromMicros, toMicros]);
  }
  return packed;
}

function unpackInto(ledger: Ledger, packed: PackedSpans): void {
  for (const [space, spans] of Object.entries(packed)) {
    ledger.add(
      space,
      spans.map(([firstId, lastId, fromMicros, toMicros]) => ({ firstId, lastId, fromMicros, toMicros })),
    );
  }
}
