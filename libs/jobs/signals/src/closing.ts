import { ALL_TIME, overlapOf } from '@tickberg/lakehouse';
import { floorTo, MICROS_PER_MINUTE, MICROS_PER_SECOND } from '@tickberg/schema';
import { EVERY_MARKET, Scope, timeOf } from './scope';
import type { Trades } from './trades';

const GRACE_MICROS = 30 * MICROS_PER_SECOND;

/** Which windows are closed: those whose market has a later trade, and those that ended 30 seconds ago. */
export class Closing {
  constructor(
    readonly nowMicros: number,
    /** By market, the time of its latest trade, where that is recent enough to matter. */
    private readonly latest: ReadonlyMap<number, number> = new Map(),
  ) {}

  static async of(trades: Trades, nowMicros: number): Promise<Closing> {
    const recent = {
      ...ALL_TIME,
      market: EVERY_MARKET,
      min: floorTo(nowMicros - GRACE_MICROS, MICROS_PER_MINUTE),
    };
    const latest = new Map<number, number>();
    for (const { market, max } of await trades.slotsIn(new Scope([recent])))
      latest.set(market, Math.max(max, latest.get(market) ?? 0));
    return new Closing(nowMicros, latest);
  }

  /** The start of a market's first open window. */
  openFrom(market: number, widthMicros: number): number {
    return floorTo(Math.max(this.nowMicros - GRACE_MICROS, this.latest.get(market) ?? 0), widthMicros);
  }

  /** Divides whole windows into the closed and the open. */
  split(scope: Scope, widthMicros: number): { readonly closed: Scope; readonly open: Scope } {
    const shared = scope.rangesOf(EVERY_MARKET);
    const closed = scope
      .with([...this.latest.keys()].flatMap((market) => timeOf(market, shared)))
      .map((part) => overlapOf(part, { ...ALL_TIME, max: this.openFrom(part.market, widthMicros) - 1 }));
    const open = scope.map((part) =>
      overlapOf(part, { ...ALL_TIME, min: this.openFrom(part.market, widthMicros) }),
    );
    return { closed, open };
  }
}
