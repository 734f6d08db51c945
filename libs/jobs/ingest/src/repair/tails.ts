import type { VenueMarket } from '@tickberg/exchanges';
import type { IdSpan } from '@tickberg/lakehouse';

/** A trade that the venue has named may still be on its way over the socket. */
const GRACE_MS = 1500;
/** A quiet market is asked about after this long, and then ever more seldom. */
const FIRST_CHECK_MS = 3000;
const SLOWEST_CHECK_MS = 60_000;

interface Mark {
  readonly id: number;
  readonly timestampMicros: number;
}

interface Tail {
  readonly market: VenueMarket;
  /** The newest trade that is in gold or on its way there. */
  known: Mark | undefined;
  /** A newer one that the venue has told of, and when it did. */
  announced: (Mark & { readonly heardMs: number }) | undefined;
  lastFrameMs: number;
  checkAtMs: number;
  checkEveryMs: number;
}

export interface MissedTail {
  readonly market: VenueMarket;
  readonly span: IdSpan;
  readonly silentMs: number;
}

/** Watches the end of each market. Gold sees a hole only once a later trade arrives, which may take hours. */
export class Tails {
  private readonly tails = new Map<string, Tail>();

  watch(markets: readonly VenueMarket[], nowMs: number): void {
    for (const market of markets) {
      this.tails.set(market.symbol, {
        market,
        known: undefined,
        announced: undefined,
        lastFrameMs: nowMs,
        checkAtMs: nowMs,
        checkEveryMs: FIRST_CHECK_MS,
      });
    }
  }

  forget({ symbol }: VenueMarket): void {
    this.tails.delete(symbol);
  }

  knows({ symbol }: VenueMarket): boolean {
    return this.tails.get(symbol)?.known !== undefined;
  }

  /** The trade is in gold, or has been queued for it. */
  hold(symbol: string, id: number, timestampMicros: number): void {
    const tail = this.tails.get(symbol);
    if (tail !== undefined && id > (tail.known?.id ?? -1)) tail.known = { id, timestampMicros };
  }

  /** A market whose socket speaks needs no asking. */
  hearFrame(symbol: string, nowMs: number): void {
    const tail = this.tails.get(symbol);
    if (tail === undefined) return;
    tail.lastFrameMs = nowMs;
    tail.checkEveryMs = FIRST_CHECK_MS;
    tail.checkAtMs = nowMs + FIRST_CHECK_MS;
  }

  /** The venue's newest trade, by a heartbeat or over REST. */
  announce({ symbol }: VenueMarket, id: number, timestampMicros: number, nowMs: number): void {
    const tail = this.tails.get(symbol);
    if (tail?.known === undefined) return;
    tail.checkAtMs = Math.max(tail.checkAtMs, nowMs + FIRST_CHECK_MS);
    if (id > tail.known.id) tail.announced ??= { id, timestampMicros, heardMs: nowMs };
  }

  /** After a new subscription, unless a frame comes first. */
  checkSoon(markets: readonly VenueMarket[], nowMs: number): void {
    for (const { symbol } of markets) {
      const tail = this.tails.get(symbol);
      if (tail !== undefined)
        Object.assign(tail, { checkAtMs: nowMs, checkEveryMs: FIRST_CHECK_MS, lastFrameMs: nowMs });
    }
  }

  /** The market that has waited longest to be asked about, if any is due. It is then not due for a while. */
  takeDue(nowMs: number): VenueMarket | undefined {
    const [due] = [...this.tails.values()]
      .filter(({ checkAtMs }) => checkAtMs <= nowMs)
      .sort((a, b) => a.checkAtMs - b.checkAtMs);
    if (due === undefined) return undefined;
    due.checkAtMs = nowMs + due.checkEveryMs;
    due.checkEveryMs = Math.min(SLOWEST_CHECK_MS, 2 * due.checkEveryMs);
    return due.market;
  }

  /** The trades that were announced and have not come. Call `hold` for each once it is recorded as a gap. */
  missed(nowMs: number, graceMs: number = GRACE_MS): MissedTail[] {
    return [...this.tails.values()].flatMap((tail) => {
      const { market, known, announced } = tail;
      if (known === undefined || announced === undefined) return [];
      if (announced.id <= known.id) tail.announced = undefined;
      if (announced.id <= known.id || nowMs - announced.heardMs < graceMs) return [];
      const span = {
        firstId: known.id + 1,
        lastId: announced.id,
        fromMicros: known.timestampMicros,
        toMicros: announced.timestampMicros,
      };
      return [{ market, span, silentMs: nowMs - tail.lastFrameMs }];
    });
  }
}
