import { MAX_MARKETS } from '@tickberg/exchanges';
import type { Properties, Table } from '@tickberg/iceberg';
import { dayOf, type Rejection } from '@tickberg/schema';

const MARKETS_KEY = 'tickberg.markets-of-day';

export const TOO_MANY_MARKETS: Rejection = {
  reason: 'symbol_not_allowed',
  detail: `its venue had reached the limit of ${MAX_MARKETS.toLocaleString('en')} markets on the day that it arrived`,
};

/**
 * The markets of a venue whose trades have arrived on the latest day. Each costs the later layers memory, so a
 * source of endless symbols is stopped here. The count starts afresh each day, so such a source does no lasting harm.
 */
export class MarketsOfDay {
  private day: number;
  private readonly symbols: Set<string>;
  private isChanged = false;

  constructor(silver: Pick<Table, 'property'>) {
    const [day, symbols] = JSON.parse(silver.property(MARKETS_KEY) ?? '[0,[]]') as [number, string[]];
    this.day = day;
    this.symbols = new Set(symbols);
  }

  admits(symbol: string, arrivalMicros: number): boolean {
    if (dayOf(arrivalMicros) > this.day) {
      this.day = dayOf(arrivalMicros);
      this.symbols.clear();
    }
    if (this.symbols.has(symbol)) return true;
    if (this.symbols.size >= MAX_MARKETS) return false;
    this.symbols.add(symbol);
    return (this.isChanged = true);
  }

  /** To commit with the step. */
  get state(): Properties {
    return this.isChanged ? { [MARKETS_KEY]: JSON.stringify([this.day, [...this.symbols]]) } : {};
  }
}
