import {
  decimalAt,
  dictionaryOf,
  numbersOf,
  roughDecimalAt,
  textAt,
  wordsOf,
  type Batch,
} from '@tickberg/iceberg';
import { marketRunsOf, type MarketRun } from '@tickberg/lakehouse';
import { AMOUNT, formatDecimal, PRICE, QUANTITY, WHALES_TABLE } from '@tickberg/schema';
import { Scope, type MarketTime } from '../scope';
import { listingOf, vwapOf, type Slot } from '../slots';
import { severityOf, type Levels } from '../thresholds';
import { alert, alertId, finding, type Detector, type Finding } from './detector';

const COLUMNS = ['exchange', 'symbol', 'timestamp', 'side', 'price', 'quantity', 'fill_count'] as const;
/** Far more than a sum of floats can be off by. They only choose which rows are summed exactly. */
const MARGIN = 1 - 1e-6;

type Rows = Batch<(typeof COLUMNS)[number]>;

/** The fills that share a market, a time and a side. */
interface Order {
  readonly slot: Slot;
  readonly levels: Levels;
  readonly micros: number;
  readonly side: string;
  volume: bigint;
  quoteVolume: bigint;
  fillCount: number;
}

export const whales: Detector = {
  type: 'whale',
  tables: [WHALES_TABLE],
  async find(scope, { trades, thresholds }) {
    const split = splitTime(await trades.slotsIn(scope));
    const orders = new Map<string, Order>();
    for (const task of await trades.files(scope)) {
      // A slot that is wholly in one file and small in all has no large order.
      const slots = (await trades.slotsOf(task)).filter((slot) => {
        const levels = scope.overlaps(slot.market, slot.min, slot.max)
          ? thresholds.levelsOf('whales', slot)
          : undefined;
        return (
          levels !== undefined &&
          (slot.quoteVolume > levels.medium || split.overlaps(slot.market, slot.min, slot.max))
        );
      });
      const ranges = new Scope(slots).ranges();
      if (ranges.length === 0) continue;
      const slotOf = new Map(slots.map((slot) => [slot.market, slot]));
      for await (const batch of trades.read(task, COLUMNS, {
        min: ranges[0].min,
        max: ranges[ranges.length - 1].max,
      })) {
        const gatherer = new Gatherer(batch, scope, split, orders);
        for (const run of marketRunsOf(batch)) {
          const slot = slotOf.get(run.market);
          const levels = slot && thresholds.levelsOf('whales', slot);
          if (slot !== undefined && levels !== undefined) gatherer.gather(run, slot, levels);
        }
      }
    }
    return [...orders.values()].flatMap(findingsOf);
  },
};

/** The times whose fills may not all be next to each other in one file. */
function splitTime(slots: readonly Slot[]): Scope {
  const parts: MarketTime[] = slots.filter(({ isJoined }) => isJoined);
  let furthest: Slot | undefined;
  for (const slot of slots.toSorted((a, b) => a.market - b.market || a.min - b.min)) {
    if (furthest?.market !== slot.market) furthest = undefined;
    if (furthest !== undefined && slot.min <= furthest.max)
      parts.push({ ...slot, max: Math.min(slot.max, furthest.max) });
    if (furthest === undefined || slot.max > furthest.max) furthest = slot;
  }
  return new Scope(parts);
}

/** Adds to `orders` the rows of a batch that may be part of a large one. */
class Gatherer {
  private readonly times: Float64Array;
  private readonly prices: Int32Array;
  private readonly quantities: Int32Array;
  private readonly sides: Rows['columns']['side'];

  constructor(
    private readonly batch: Rows,
    private readonly scope: Scope,
    private readonly split: Scope,
    private readonly orders: Map<string, Order>,
  ) {
    const { timestamp, price, quantity, side } = batch.columns;
    [this.times, this.prices, this.quantities, this.sides] = [
      numbersOf(timestamp),
      wordsOf(price),
      wordsOf(quantity),
      dictionaryOf(side),
    ];
  }

  gather({ market, start, end }: MarketRun, slot: Slot, levels: Levels): void {
    const { times, prices, quantities, split } = this;
    const least = MARGIN * Number(levels.medium);
    const hasSplit = split.overlaps(market, -Infinity, Infinity);
    for (let first = start, next = start; first < end; first = next) {
      let sum = 0;
      for (; next < end && times[next] === times[first]; next++)
        sum += roughDecimalAt(prices, next) * roughDecimalAt(quantities, next);
      if (sum < least && !(hasSplit && split.overlaps(market, times[first]))) continue;
      if (this.scope.overlaps(market, times[first]))
        for (let row = first; row < next; row++) this.add(row, slot, levels);
    }
  }

  private add(row: number, slot: Slot, levels: Levels): void {
    const [micros, side, quantity] = [
      this.times[row],
      textAt(this.sides, row),
      decimalAt(this.quantities, row),
    ];
    const key = `${slot.market} ${micros} ${side}`;
    const order = this.orders.get(key) ?? {
      slot,
      levels,
      micros,
      side,
      volume: 0n,
      quoteVolume: 0n,
      fillCount: 0,
    };
    order.volume += quantity;
    order.quoteVolume += decimalAt(this.prices, row) * quantity;
    order.fillCount += wordsOf(this.batch.columns.fill_count)[row];
    this.orders.set(key, order);
  }
}

function findingsOf(order: Order): Finding[] {
  const { micros, side, volume, quoteVolume, fillCount } = order;
  const severity = severityOf(order.levels, (limit) => quoteVolume > limit);
  if (severity === undefined) return [];
  const { exchange, symbol, base, quote } = listingOf(order.slot);
  const [id, price] = [alertId('whale', exchange, symbol, micros, side), vwapOf(order)];
  const details = {
    side,
    price: formatDecimal(price, PRICE.scale),
    quantity: formatDecimal(volume, QUANTITY.scale),
    quote_volume: formatDecimal(quoteVolume, AMOUNT.scale),
    fill_count: fillCount,
  };
  const what = { BUY: 'Buy', SELL: 'Sale' }[side] ?? 'Trade';
  const message = `${what} of ${details.quantity} ${base} for ${details.quote_volume} ${quote} on ${exchange}`;
  return [
    finding(WHALES_TABLE, {
      ...details,
      event_id: id,
      exchange,
      symbol,
      timestamp: micros,
      price,
      quantity: volume,
      quote_volume: quoteVolume,
      severity,
    }),
    alert(
      { alert_id: id, alert_type: 'whale', severity, exchange, symbol, event_time: micros, message },
      details,
    ),
  ];
}
