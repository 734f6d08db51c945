import { groupBy } from '@tickberg/iceberg';
import { marketWithId } from '@tickberg/lakehouse';
import {
  AMOUNT,
  floorTo,
  formatDecimal,
  PERCENT_SCALE,
  percentAbove,
  PRICE,
  SPREADS_TABLE,
} from '@tickberg/schema';
import { EVERY_MARKET, Scope, timeOf } from '../scope';
import { inWindows, listingOf, SLOT_MICROS, vwapOf, type Slot } from '../slots';
import { severityOf, type Thresholds } from '../thresholds';
import { alert, alertId, finding, type Detector, type Finding } from './detector';

export const spreads: Detector = {
  type: 'spread',
  tables: [SPREADS_TABLE],
  windowMicros: SLOT_MICROS,
  reach: (changed) => new Scope(timeOf(EVERY_MARKET, changed.ranges())),
  async find(scope, { trades, closing, thresholds }) {
    const closed = inWindows(await trades.slotsIn(scope), SLOT_MICROS).filter(
      ({ market, min }) => min < closing.openFrom(market, SLOT_MICROS),
    );
    const findings: Finding[] = [];
    for (const slots of groupBy(closed, ({ base, min }) => `${floorTo(min, SLOT_MICROS)} ${base}`).values()) {
      for (const a of slots) {
        for (const b of slots) {
          const isInOrder = marketWithId(a.market).exchange < marketWithId(b.market).exchange;
          if (isInOrder && thresholds.areComparable(a.quote, b.quote))
            findings.push(...findingsOf(a, b, thresholds));
        }
      }
    }
    return findings;
  },
};

/** From the vwaps as the row has them, so that anyone can check it. */
function findingsOf(slotA: Slot, slotB: Slot, thresholds: Thresholds): Finding[] {
  const [a, b] = [slotA, slotB].map(listingOf);
  const [vwapA, vwapB] = [slotA, slotB].map(vwapOf);
  const distance = vwapA < vwapB ? vwapB - vwapA : vwapA - vwapB;
  const percent = percentAbove(vwapA, vwapB);
  const levels = thresholds.levelsOf('spreads', slotA, slotB);
  const severity =
    levels && severityOf(levels, (limit) => 100n * distance * 10n ** BigInt(AMOUNT.scale) > limit * vwapB);
  const start = floorTo(slotA.min, SLOT_MICROS);
  const pair = {
    base_asset: a.base,
    exchange_a: a.exchange,
    symbol_a: a.symbol,
    exchange_b: b.exchange,
    symbol_b: b.symbol,
  };
  const row = finding(SPREADS_TABLE, {
    ...pair,
    window_start: start,
    window_end: start + SLOT_MICROS,
    vwap_a: vwapA,
    vwap_b: vwapB,
    spread_pct: percent,
    flagged: severity !== undefined,
  });
  if (severity === undefined) return [row];
  const details = {
    ...pair,
    vwap_a: formatDecimal(vwapA, PRICE.scale),
    vwap_b: formatDecimal(vwapB, PRICE.scale),
    spread_pct: formatDecimal(percent, PERCENT_SCALE),
  };
  const size = Math.abs(Number(details.spread_pct)).toPrecision(3);
  const message = `${a.symbol} on ${a.exchange} is ${Number(size)}% ${vwapA < vwapB ? 'below' : 'above'} ${b.symbol} on ${b.exchange}`;
  const { exchange, symbol } = a;
  const id = alertId('spread', exchange, symbol, b.exchange, b.symbol, start);
  return [
    row,
    alert(
      { alert_id: id, alert_type: 'spread', severity, exchange, symbol, event_time: start, message },
      details,
    ),
  ];
}
