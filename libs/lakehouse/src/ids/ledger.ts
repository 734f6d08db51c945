import { numberingStart } from '@tickberg/schema';
import { restartsOf, type Restarts } from './restarts';
import { unite, type IdSpan } from './spans';

/** A stretch of time; both ends are included. */
export interface Period {
  readonly fromMicros: number;
  readonly toMicros: number;
}

/** What gold holds of one venue: enough to tell duplicates and gaps without reading a trade. */
export class Ledger {
  constructor(
    readonly exchange: string,
    readonly restarts: Restarts,
    /** By id space: a symbol, and after `@` the time at which its numbering began. */
    readonly spaces: Map<string, readonly IdSpan[]> = new Map(),
    /** Every symbol, with the period of its trades that have no id at all, if it has any. */
    readonly symbols: Map<string, Period | null> = new Map(),
  ) {}

  /** The id space of a market's trade at that time. */
  spaceAt(symbol: string, micros: number): string {
    return `${symbol}@${numberingStart(restartsOf(this.restarts, this.exchange, symbol), micros)}`;
  }

  spans(space: string): readonly IdSpan[] {
    return this.spaces.get(space) ?? [];
  }

  /** One list of spans for each time the market's numbering began. */
  spansOfSymbol(symbol: string): (readonly IdSpan[])[] {
    return [0, ...restartsOf(this.restarts, this.exchange, symbol)].map((start) =>
      this.spans(`${symbol}@${start}`),
    );
  }

  add(space: string, spans: readonly IdSpan[]): void {
    if (spans.length > 0) this.spaces.set(space, unite(this.spans(space), spans));
  }

  noteSymbol(symbol: string, withoutIds?: Period): void {
    const known = this.symbols.get(symbol) ?? withoutIds ?? null;
    const { fromMicros = Infinity, toMicros = -Infinity } = withoutIds ?? {};
    this.symbols.set(
      symbol,
      known && {
        fromMicros: Math.min(known.fromMicros, fromMicros),
        toMicros: Math.max(known.toMicros, toMicros),
      },
    );
  }

  /** A ledger to change while this one stays as it is. */
  copy(): Ledger {
    return new Ledger(this.exchange, this.restarts, new Map(this.spaces), new Map(this.symbols));
  }
}

export function symbolOfSpace(space: string): string {
  return space.slice(0, space.lastIndexOf('@'));
}
