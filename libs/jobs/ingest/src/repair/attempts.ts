import { MAX_PAGE_TRADES } from '@tickberg/exchanges';
import { groupBy } from '@tickberg/iceberg';
import { subtract, unite, type Gap, type IdSpan } from '@tickberg/lakehouse';

export interface RetryRules {
  readonly attempts: number;
  /** Before the second attempt; it doubles after each. The venue's history can lag its socket. */
  readonly retryDelayMs: number;
  /** How long fetched trades may take to reach gold before they are fetched again. */
  readonly settleMs: number;
}

/** One attempt at some of a market's gaps, close enough together to share their pages. */
export interface Attempt {
  readonly symbol: string;
  readonly gaps: readonly Gap[];
  readonly range: IdSpan;
  /** 1 for the first. */
  readonly number: number;
}

interface Tried {
  readonly symbol: string;
  readonly range: IdSpan;
  readonly count: number;
  readonly notBeforeMs: number;
}

/** Remembers which gaps have been tried, and when each may be tried again. A restart begins the count afresh. */
export class Attempts {
  private tried: Tried[] = [];

  constructor(private readonly rules: RetryRules) {}

  /** Begins at most `limit` attempts. Each must be ended with `finish` or `abandon`. */
  begin(open: readonly Gap[], nowMs: number, limit: number): Attempt[] {
    const bySymbol = groupBy(open, ({ symbol }) => symbol);
    this.tried = this.tried.filter((each) =>
      bySymbol.get(each.symbol)?.some((gap) => overlap(gap, each.range)),
    );
    const attempts = [...bySymbol].flatMap(([symbol, gaps]) => {
      const tried = this.tried.filter((each) => each.symbol === symbol);
      const countOf = (gap: Gap): number =>
        Math.max(0, ...tried.filter(({ range }) => overlap(gap, range)).map(({ count }) => count));
      const due = gaps.filter(
        (gap) => !tried.some(({ range, notBeforeMs }) => notBeforeMs > nowMs && overlap(gap, range)),
      );
      return Array.from(groupBy(due, countOf), ([count, equals]) =>
        neighbours(equals).map((group) => ({
          symbol,
          gaps: group,
          range: rangeOf(group),
          number: count + 1,
        })),
      ).flat();
    });
    const begun = attempts
      .sort((a, b) => a.number - b.number || b.range.toMicros - a.range.toMicros)
      .slice(0, limit);
    for (const attempt of begun) this.record(attempt, attempt.number - 1, Infinity);
    return begun;
  }

  /** Gives the ids that are to be called unfillable: none until the last attempt. */
  finish(attempt: Attempt, fetched: readonly IdSpan[], nowMs: number): IdSpan[] {
    const { attempts, retryDelayMs, settleMs } = this.rules;
    const runs = unite([], fetched);
    const absent = attempt.gaps.flatMap((gap) => subtract(gap, runs));
    const waitMs = (absent.length === 0 ? settleMs : retryDelayMs) * 2 ** (attempt.number - 1);
    this.record(attempt, attempt.number, nowMs + waitMs);
    if (absent.length > 0) return attempt.number >= attempts ? absent : [];
    // Fetched every time and still open: silver rejects these trades.
    return attempt.number > attempts ? [...attempt.gaps] : [];
  }

  /** The venue gave no answer, which says nothing of the trades. */
  abandon(attempt: Attempt, notBeforeMs: number): void {
    this.record(attempt, attempt.number - 1, notBeforeMs);
  }

  private record({ symbol, gaps }: Attempt, count: number, notBeforeMs: number): void {
    const others = this.tried.filter(
      (each) => each.symbol !== symbol || !gaps.some((gap) => overlap(gap, each.range)),
    );
    this.tried = others.concat(gaps.map((range) => ({ symbol, range, count, notBeforeMs })));
  }
}

function overlap(a: IdSpan, b: IdSpan): boolean {
  return a.firstId <= b.lastId && b.firstId <= a.lastId;
}

/** Groups that one page can cover. */
function neighbours(gaps: readonly Gap[]): Gap[][] {
  const groups: Gap[][] = [];
  for (const gap of gaps.toSorted((a, b) => a.firstId - b.firstId)) {
    const group = groups.at(-1);
    if (group !== undefined && gap.lastId - group[0].firstId < MAX_PAGE_TRADES - 1) group.push(gap);
    else groups.push([gap]);
  }
  return groups;
}

function rangeOf(gaps: readonly Gap[]): IdSpan {
  const { firstId, fromMicros } = gaps[0];
  const { lastId, toMicros } = gaps[gaps.length - 1];
  return { firstId, lastId, fromMicros, toMicros };
}
