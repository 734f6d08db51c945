import { groupBy } from '@tickberg/iceberg';
import {
  holesIn,
  inWholePeriods,
  marketWithId,
  restartsOf,
  runsOf,
  type IdSpan,
  type TimeRange,
} from '@tickberg/lakehouse';
import {
  AMOUNT,
  ANOMALIES_TABLE,
  floorTo,
  formatDecimal,
  MICROS_PER_MINUTE as MINUTE,
  numberingStart,
  VOLUME_TABLE,
} from '@tickberg/schema';
import { EVERY_MARKET, Scope, type MarketTime } from '../scope';
import { inWindows, listingOf, SLOT_MICROS, vwapOf, type Slot } from '../slots';
import { severityOf } from '../thresholds';
import type { Trades } from '../trades';
import { SCORE_SCALE, ZScore } from '../z-score';
import { alert, alertId, finding, type Detector, type Finding, type Surroundings } from './detector';

const HISTORY_MINUTES = 60;
const HISTORY = HISTORY_MINUTES * MINUTE;

export const volume: Detector = {
  type: 'volume',
  tables: [VOLUME_TABLE, ANOMALIES_TABLE],
  windowMicros: MINUTE,

  /**
   * A trade is in the history of the hour after it. It also decides whether there is a gap, or any past at all, before
   * its market's next trade, and so bears on the hour after that one too.
   */
  async reach(changed, { trades, closing }) {
    const near = changed.map(({ min, max }) => [{ min: min - MINUTE, max: max + 2 * HISTORY + MINUTE }]);
    const far: MarketTime[] = [];
    for (const { market, max } of near.parts) {
      const from = max + 1 - HISTORY - MINUTE;
      if (from > closing.nowMicros) continue;
      for (const each of market === EVERY_MARKET ? trades.markets() : [market]) {
        const next = await trades.nearest(each, from, 'after');
        if (next !== undefined) far.push({ market: each, min: next.min, max: next.min + HISTORY });
      }
    }
    return near.with(far).inWindows(MINUTE);
  },

  async find(scope, surroundings) {
    // The extra minute at each end has the ids that are a little out of order.
    const needed = scope.map(({ min, max }) => [{ min: min - HISTORY - MINUTE, max: max + MINUTE }]);
    const findings: Finding[][] = [];
    const all = inWindows(await surroundings.trades.slotsIn(needed), SLOT_MICROS);
    for (const [market, slots] of groupBy(all, (slot) => slot.market)) {
      const ranges = needed.rangesOf(market);
      let at = 0;
      for (const [range, some] of groupBy(slots, ({ min }) => {
        while (ranges[at].max < min) at++;
        return ranges[at];
      }))
        findings.push(await scoreMinutes(some, range, scope, surroundings));
    }
    return findings.flat();
  },
};

/** `slots` are all that one market has in `range`, in order. */
async function scoreMinutes(
  slots: readonly Slot[],
  range: TimeRange,
  scope: Scope,
  surroundings: Surroundings,
): Promise<Finding[]> {
  const { trades, closing } = surroundings;
  const { market } = slots[0];
  const openFrom = closing.openFrom(market, MINUTE);
  const isWanted = ({ min }: Slot): boolean => min < openFrom && scope.overlaps(market, min);
  if (!slots.some(isWanted)) return [];
  const earlier =
    slots[0].min < range.min + MINUTE ? undefined : await trades.nearest(market, range.min, 'before');
  const firstMinute = floorTo((earlier ?? slots[0]).min, MINUTE);
  const gaps = gapsIn(earlier === undefined ? slots : [earlier, ...slots], trades);
  const minutes = inWindows(slots, MINUTE);
  const findings: Finding[] = [];
  let [oldest, sum, squares] = [0, 0n, 0n];
  for (const minute of minutes) {
    const start = floorTo(minute.min, MINUTE);
    for (; minutes[oldest].min < start - HISTORY; oldest++) {
      sum -= minutes[oldest].quoteVolume;
      squares -= minutes[oldest].quoteVolume ** 2n;
    }
    if (isWanted(minute)) {
      const z = new ZScore(minute.quoteVolume, BigInt(HISTORY_MINUTES), sum, squares);
      const isKnown = firstMinute <= start - HISTORY && !gaps.overlaps(market, start - HISTORY, start - 1);
      findings.push(...findingsOf(minute, isKnown && z.varies ? z : undefined, surroundings));
    }
    sum += minute.quoteVolume;
    squares += minute.quoteVolume ** 2n;
  }
  return findings;
}

/** The time of the ids that are missing. Ids start afresh after trades that have none, and where the settings say so. */
function gapsIn(slots: readonly Slot[], { restarts }: Trades): Scope {
  const { market } = slots[0];
  const { exchange, symbol } = marketWithId(market);
  const starts = restartsOf(restarts, exchange, symbol);
  const sequences: IdSpan[][] = [[]];
  for (const { ids } of slots) {
    if (ids.length === 0) sequences.push([]);
    for (const span of ids) sequences[sequences.length - 1].push(span);
  }
  const holes = sequences
    .flatMap((spans) => [...groupBy(spans, ({ fromMicros }) => numberingStart(starts, fromMicros)).values()])
    .flatMap((spans) => holesIn(runsOf(spans.sort((a, b) => a.firstId - b.firstId))));
  return new Scope(
    holes.map(({ fromMicros: a, toMicros: b }) => ({ market, min: Math.min(a, b), max: Math.max(a, b) })),
  );
}

function findingsOf(minute: Slot, z: ZScore | undefined, { thresholds }: Surroundings): Finding[] {
  const { exchange, symbol, quote } = listingOf(minute);
  const { min: start, max: last } = inWholePeriods(minute, MINUTE);
  const shared = {
    window_start: start,
    window_end: last + 1,
    exchange,
    symbol,
    total_quote_volume: minute.quoteVolume,
  };
  const aggregate = finding(VOLUME_TABLE, {
    ...shared,
    trade_count: minute.tradeCount,
    total_volume: minute.volume,
    vwap: vwapOf(minute),
    min_price: minute.low,
    max_price: minute.high,
    z_score: z?.score() ?? null,
  });
  const levels = thresholds.levelsOf('volume', minute);
  const severity = z && levels && severityOf(levels, (limit) => z.isBeyond(limit));
  if (z === undefined || severity === undefined) return [aggregate];
  const [id, mean, deviation, score] = [
    alertId('volume', exchange, symbol, start),
    z.mean(),
    z.deviation(),
    z.score(),
  ];
  const details = {
    total_quote_volume: formatDecimal(minute.quoteVolume, AMOUNT.scale),
    mean: formatDecimal(mean, AMOUNT.scale),
    deviation: formatDecimal(deviation, AMOUNT.scale),
    z_score: formatDecimal(score, SCORE_SCALE),
  };
  const size = Math.abs(Number(details.z_score)).toFixed(1);
  const message = `${symbol} traded ${details.total_quote_volume} ${quote} in a minute on ${exchange}, ${size} deviations ${score > 0n ? 'above' : 'below'} the hour before`;
  return [
    aggregate,
    finding(ANOMALIES_TABLE, { ...shared, alert_id: id, mean, deviation, z_score: score, severity }),
    alert(
      { alert_id: id, alert_type: 'volume', severity, exchange, symbol, event_time: start, message },
      details,
    ),
  ];
}
