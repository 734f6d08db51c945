import { partitionPoint, planFiles, type Table } from '@tickberg/iceberg';
import {
  batchesBehind,
  followedBy,
  foreignlyChangedTime,
  GOLD_TIME,
  joinRanges,
  positionIn,
  rangeOfFile,
  UNFILLED,
  type TimeRange,
} from '@tickberg/lakehouse';
import { MICROS_PER_SECOND } from '@tickberg/schema';
import { tradesFilter } from '../filters';
import { readGaps } from '../gaps';
import { heldIdsOf } from '../held-ids';
import type { HeldMarket } from '../markets';

/** With no later trade to show that a window is over, its last trades get this long to arrive. */
const CLOSING_MICROS = 30 * MICROS_PER_SECOND;

export type IsComplete = (startMicros: number, endMicros: number) => boolean;

export interface CandleSources {
  readonly candles: Table;
  readonly gold: Table;
  readonly gaps: Table | undefined;
}

/** What some versions of the tables say of a market. */
interface Knowledge {
  readonly sources: CandleSources;
  readonly lastTradeMicros: number;
  readonly doubtful: readonly TimeRange[];
}

/** By the candles' version and the market, so that a server works it out once for each commit. */
const KNOWN = new WeakMap<Table['metadata'], Map<string, Knowledge>>();

/** A window is complete when it has closed, touches no gap, and its candle has taken all that gold has for it. */
export async function completenessNow(
  sources: CandleSources,
  market: HeldMarket,
  nowMicros: number,
): Promise<IsComplete> {
  const { candles, gold, gaps } = sources;
  const key = `${market.exchange}:${market.symbol}`;
  const byMarket = KNOWN.get(candles.metadata) ?? new Map<string, Knowledge>();
  let known = byMarket.get(key);
  if (known?.sources.gold.metadata !== gold.metadata || known.sources.gaps?.metadata !== gaps?.metadata) {
    known = await knowledgeOf(sources, market);
    KNOWN.set(candles.metadata, byMarket.set(key, known));
  }
  const { lastTradeMicros, doubtful } = known;
  return completeness(Math.max(Math.min(lastTradeMicros, nowMicros), nowMicros - CLOSING_MICROS), doubtful);
}

async function knowledgeOf(sources: CandleSources, market: HeldMarket): Promise<Knowledge> {
  const { candles, gold: loaded, gaps } = sources;
  const gold =
    positionIn(loaded, candles).sequenceNumber > loaded.sequenceNumber ? await loaded.reload() : loaded;
  // The ledger is committed with gold, and the gap table a moment later. Only that has ids deleted at an end.
  const { holes, period } = await heldIdsOf(gold, market);
  const doubtful = [
    ...holes.map(({ fromMicros, toMicros }) => between(fromMicros, toMicros)),
    ...(await gapTime(gaps, market)),
    ...(await untakenTime(gold, candles, market)),
  ];
  return { sources, lastTradeMicros: period?.toMicros ?? 0, doubtful: joinRanges(doubtful) };
}

/** For candles as they were then. A gap that has been filled since still counts. */
export async function completenessThen(
  gaps: Table | undefined,
  market: HeldMarket,
  micros: number,
): Promise<IsComplete> {
  return completeness(micros - CLOSING_MICROS, joinRanges(await gapTime(gaps, market, micros)));
}

/** The ranges are in order, and apart. */
function completeness(closedByMicros: number, ranges: readonly TimeRange[]): IsComplete {
  return (startMicros, endMicros) => {
    const next = ranges.at(partitionPoint(ranges, ({ max }) => max < startMicros));
    return endMicros <= closedByMicros && (next === undefined || next.min >= endMicros);
  };
}

async function gapTime(
  table: Table | undefined,
  market: HeldMarket,
  filledAfterMicros?: number,
): Promise<TimeRange[]> {
  if (table === undefined) return [];
  const ofMarket = { exchange: [market.exchange], symbol: [market.symbol] };
  const gaps = await readGaps(table, { ...ofMarket, status: UNFILLED });
  const filled =
    filledAfterMicros === undefined
      ? []
      : await readGaps(table, {
          ...ofMarket,
          status: ['filled'],
          updated_at: { min: filledAfterMicros + 1 },
        });
  return [...gaps, ...filled].map((gap) => between(gap.from_timestamp, gap.to_timestamp));
}

/** The time in which gold has changed since the candles were written. */
async function untakenTime(gold: Table, candles: Table, market: HeldMarket): Promise<TimeRange[]> {
  const [position, followed] = [positionIn(gold, candles), followedBy(candles)];
  const changed = followed === undefined ? [] : await foreignlyChangedTime(gold, GOLD_TIME, followed.gold);
  if (batchesBehind(gold, position) === 0) return changed;
  const tasks = await planFiles(gold, {
    filter: tradesFilter(market),
    afterSequenceNumber: position.sequenceNumber,
  });
  return [...changed, ...tasks.map(({ file }) => rangeOfFile(gold, file, GOLD_TIME))];
}

/** Sources of different precision can put a gap's ends the wrong way round. */
function between(a: number, b: number): TimeRange {
  return { min: Math.min(a, b), max: Math.max(a, b) };
}
