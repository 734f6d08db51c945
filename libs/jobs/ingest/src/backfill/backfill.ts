import type { VenueMarket } from '@tickberg/exchanges';
import { idCount, runsOf, subtract, unite, type IdSpan } from '@tickberg/lakehouse';
import { dayOf, floorTo, MICROS_PER_DAY } from '@tickberg/schema';
import { spansOfPage, type Fetcher } from '../fetcher';
import { fetchArchive } from './archive';

/** A day that gold holds in part, and lacks no more of than this, is cheaper to finish over REST. */
const MAX_TRADES_WITHOUT_ARCHIVE = 20_000;

export interface BackfillRequest {
  readonly market: VenueMarket;
  readonly fromMicros: number;
  /** Exclusive. */
  readonly toMicros: number;
  /** Also leave alone the ids that were deleted or found unfillable. */
  readonly respectsSettledGaps?: boolean;
  /** The share of the range that is done, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
}

export interface BackfillCounts {
  archives: number;
  pages: number;
  /** Ids in the range that gold lacked and REST did not serve. */
  unavailable: number;
}

interface Stretch {
  readonly fromMicros: number;
  readonly toMicros: number;
}

/** Fetches what gold lacks of a market's history: whole days from the archives where there are any, the rest over REST. */
export async function backfill(fetcher: Fetcher, request: BackfillRequest): Promise<BackfillCounts> {
  const { market, fromMicros } = request;
  const toMicros = Math.min(request.toMicros, fetcher.surroundings.clock.nowMs() * 1000);
  const counts = { archives: 0, pages: 0, unavailable: 0 };
  const lacking = await lackingIn(fetcher, request);
  let doneMicros = 0;
  const advance = (micros: number): void =>
    request.onProgress?.((doneMicros += micros) / (toMicros - fromMicros));

  const forRest: Stretch[] = [];
  for (let start = fromMicros, end: number; start < toMicros; start = end) {
    end =
      fetcher.venue.archiveUrl === undefined
        ? toMicros
        : Math.min(toMicros, floorTo(start, MICROS_PER_DAY) + MICROS_PER_DAY);
    const stretch = { fromMicros: start, toMicros: end };
    const isWholeDay = fetcher.venue.archiveUrl !== undefined && end - start === MICROS_PER_DAY;
    if (
      isWholeDay &&
      (await lacking.needsArchive(stretch)) &&
      (await fetchArchive(fetcher, market, dayOf(start)))
    ) {
      counts.archives++;
      advance(end - start);
    } else {
      const previous = forRest.at(-1)?.toMicros === start ? forRest.pop() : undefined;
      forRest.push({ fromMicros: previous?.fromMicros ?? start, toMicros: end });
    }
  }

  for (const stretch of forRest) {
    const ranges = await lacking.ids(stretch);
    const microsAnId = (stretch.toMicros - stretch.fromMicros) / idCount(ranges);
    if (ranges.length === 0) advance(stretch.toMicros - stretch.fromMicros);
    for (const range of ranges) {
      let left = [range];
      for await (const page of fetcher.pages(market, range)) {
        const [before, spans] = [idCount(left), spansOfPage(page)];
        left = left.flatMap((part) => subtract(part, spans));
        counts.pages++;
        advance((before - idCount(left)) * microsAnId);
      }
      counts.unavailable += idCount(left);
    }
  }
  return counts;
}

interface Lacking {
  /** The ids of the stretch that gold lacks. */
  ids(stretch: Stretch): Promise<IdSpan[]>;
  needsArchive(day: Stretch): Promise<boolean>;
}

async function lackingIn(
  fetcher: Fetcher,
  { market, respectsSettledGaps }: BackfillRequest,
): Promise<Lacking> {
  const ledger = await fetcher.holdings.ledger();
  const gaps = respectsSettledGaps === true ? await fetcher.holdings.gaps.unfilled() : [];
  const settled = gaps.filter(({ symbol, status }) => symbol === market.symbol && status !== 'open');
  const runsAt = (micros: number): IdSpan[] =>
    runsOf(unite(ledger.spans(ledger.spaceAt(market.symbol, micros)), settled));
  const idsAt = new Map<number, number | undefined>();
  const firstIdFrom = async (micros: number): Promise<number | undefined> => {
    if (!idsAt.has(micros)) idsAt.set(micros, await fetcher.firstIdFrom(market, micros));
    return idsAt.get(micros);
  };
  const ids = async (stretch: Stretch): Promise<IdSpan[]> => {
    const runs = runsAt(stretch.fromMicros);
    if (runs.some((run) => run.fromMicros < stretch.fromMicros && run.toMicros >= stretch.toMicros))
      return [];
    const [firstId, endId] = [await firstIdFrom(stretch.fromMicros), await firstIdFrom(stretch.toMicros)];
    if (firstId === undefined || endId === undefined) return [];
    return subtract({ ...stretch, firstId, lastId: endId - 1 }, runs);
  };
  return {
    ids,
    async needsArchive(day) {
      const touches = (span: IdSpan): boolean =>
        span.toMicros >= day.fromMicros && span.fromMicros < day.toMicros;
      if (!runsAt(day.fromMicros).some(touches)) return true;
      // An archive would bring back what was deleted.
      if (settled.some(touches)) return false;
      // Where REST is blocked the archives may still be open.
      return ids(day).then(
        (missing) => idCount(missing) > MAX_TRADES_WITHOUT_ARCHIVE,
        () => true,
      );
    },
  };
}
