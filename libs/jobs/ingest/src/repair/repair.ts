import type { Page, VenueMarket } from '@tickberg/exchanges';
import { messageOf } from '@tickberg/iceberg';
import { idCount, type Gap, type IdSpan } from '@tickberg/lakehouse';
import { isRetryable, type Job, type StepResult } from '@tickberg/runtime';
import { spansOfPage, type Fetcher } from '../fetcher';
import { isRefusal } from '../refusal';
import { Attempts, type Attempt, type RetryRules } from './attempts';
import { withOpen, withUnfillable } from './gap-changes';
import type { MissedTail, Tails } from './tails';

/** They take turns page by page, so a long gap does not hold up a short one. */
const MAX_ATTEMPTS_AT_ONCE = 4;
/** Between questions about quiet markets, so that they leave room for the gaps. */
const TAIL_CHECK_PAUSE_MS = 1000;
const REFUSAL_PAUSE_MS = 60_000;

export interface RepairOptions extends RetryRules {
  readonly markets: readonly VenueMarket[];
  readonly tails: Tails;
  /** Longer gaps are left to `backfill`. */
  readonly maxGapMicros: number;
  readonly onMissedTail?: (tail: MissedTail) => void;
}

interface Running {
  readonly attempt: Attempt;
  readonly market: VenueMarket;
  readonly pages: AsyncGenerator<Page, void>;
  readonly fetched: IdSpan[];
}

/** Fetches one venue's missing trades over REST. They enter through bronze like anything else. */
export class Repair implements Job {
  private readonly attempts: Attempts;
  private running: Running[] = [];
  private nextTailCheckMs = 0;
  private hasReadLedger = false;

  constructor(
    private readonly fetcher: Fetcher,
    private readonly options: RepairOptions,
  ) {
    this.attempts = new Attempts(options);
  }

  async step(): Promise<StepResult> {
    const { clock } = this.fetcher.surroundings;
    await this.learnTails();
    await this.recordMissedTails();
    await this.advanceAttempts();
    const due = clock.nowMs() >= this.nextTailCheckMs ? this.options.tails.takeDue(clock.nowMs()) : undefined;
    if (due !== undefined) {
      await this.checkTail(due);
      this.nextTailCheckMs = clock.nowMs() + TAIL_CHECK_PAUSE_MS;
    }
    return { hasMore: this.running.length > 0 };
  }

  /** Checks every market's tail, and makes one attempt at each gap. */
  async runOnce(): Promise<void> {
    await this.learnTails();
    for (const market of this.options.markets) await this.checkTail(market);
    await this.recordMissedTails(0);
    const { clock } = this.fetcher.surroundings;
    const startedMs = clock.nowMs();
    while (await this.advanceAttempts(startedMs));
  }

  private async learnTails(): Promise<void> {
    if (this.hasReadLedger) return;
    const ledger = await this.fetcher.holdings.ledger();
    const nowMicros = this.fetcher.surroundings.clock.nowMs() * 1000;
    const gaps = await this.fetcher.holdings.gaps.unfilled();
    for (const { symbol } of this.options.markets) {
      // A tail that was deleted on purpose is known too, and is not to be fetched again.
      const space = ledger.spaceAt(symbol, nowMicros);
      const ends = [
        ...ledger.spans(space).slice(-1),
        ...gaps.filter((gap) => ledger.spaceAt(gap.symbol, gap.toMicros) === space),
      ];
      for (const { lastId, toMicros } of ends) this.options.tails.hold(symbol, lastId, toMicros);
    }
    this.hasReadLedger = true;
  }

  private async checkTail(market: VenueMarket): Promise<void> {
    const { fetcher } = this;
    const { tails } = this.options;
    const page = await fetcher.latest(market).catch((error: unknown) => this.reportRefusal(error));
    const newest = page?.trades.at(-1);
    if (page === undefined || newest === undefined) return;
    if (tails.knows(market))
      tails.announce(market, newest.tradeNumber, newest.timestampMicros, fetcher.surroundings.clock.nowMs());
    else {
      // The market's first trade for us: whatever is missed from here on leaves a hole.
      await fetcher.keep(page, market);
      tails.hold(market.symbol, newest.tradeNumber, newest.timestampMicros);
    }
  }

  private async recordMissedTails(graceMs?: number): Promise<void> {
    const { tails, onMissedTail } = this.options;
    for (const tail of tails.missed(this.fetcher.surroundings.clock.nowMs(), graceMs)) {
      const { market, span } = tail;
      await this.fetcher.holdings.gaps.update((gaps) => withOpen(gaps, market.symbol, span));
      tails.hold(market.symbol, span.lastId, span.toMicros);
      onMissedTail?.(tail);
    }
  }

  /** Fetches a page of each attempt. False when there is none. */
  private async advanceAttempts(dueByMs?: number): Promise<boolean> {
    const { fetcher } = this;
    const { markets, maxGapMicros } = this.options;
    const marketOf = (symbol: string): VenueMarket | undefined =>
      markets.find((market) => market.symbol === symbol);
    const isOurs = (gap: Gap): boolean =>
      gap.status === 'open' &&
      gap.toMicros - gap.fromMicros <= maxGapMicros &&
      marketOf(gap.symbol) !== undefined;
    const open = (await fetcher.holdings.gaps.unfilled()).filter(isOurs);
    for (const attempt of this.attempts.begin(
      open,
      dueByMs ?? fetcher.surroundings.clock.nowMs(),
      MAX_ATTEMPTS_AT_ONCE - this.running.length,
    )) {
      const market = marketOf(attempt.symbol);
      if (market !== undefined)
        this.running.push({ attempt, market, pages: fetcher.pages(market, attempt.range), fetched: [] });
    }
    const turns = [...this.running];
    for (const running of turns) await this.advance(running);
    return turns.length > 0;
  }

  private async advance(running: Running): Promise<void> {
    const { attempt, market, pages, fetched } = running;
    const { clock, log } = this.fetcher.surroundings;
    this.running = this.running.filter((each) => each !== running);
    let next: IteratorResult<Page, void>;
    try {
      next = await pages.next();
    } catch (error) {
      this.attempts.abandon(attempt, clock.nowMs() + (isRetryable(error) ? 0 : REFUSAL_PAUSE_MS));
      this.reportRefusal(error);
      return;
    }
    if (next.done !== true) {
      fetched.push(...spansOfPage(next.value));
      this.running.push(running);
      return;
    }
    const where = {
      exchange: this.fetcher.exchange,
      symbol: market.symbol,
      first_id: attempt.range.firstId,
      last_id: attempt.range.lastId,
    };
    log.info(
      { ...where, missing: idCount(attempt.gaps), fetched: idCount(fetched), attempt: attempt.number },
      'fetched a gap',
    );
    const lost = this.attempts.finish(attempt, fetched, clock.nowMs());
    if (lost.length === 0) return;
    await this.fetcher.holdings.gaps.update((gaps) => withUnfillable(gaps, market.symbol, lost));
    log.error({ ...where, trades: idCount(lost) }, 'the gap is unfillable');
  }

  /** One market's refusal must not stop the others. A fault that may pass is the job loop's to wait out. */
  private reportRefusal(error: unknown): undefined {
    if (!isRefusal(error)) throw error;
    this.fetcher.surroundings.log.error({ exchange: this.fetcher.exchange }, messageOf(error));
    return undefined;
  }
}
