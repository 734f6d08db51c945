import { symbolOf, type Market, type Trade } from './flow';

const ZEROS = Array.from({ length: 9 }, (_, count) => '0'.repeat(count));

/** For a million or more. V8 prints small integers much faster than those past 2^31. */
function large(value: number): string {
  const millions = Math.floor(value / 1e6);
  return `${millions | 0}${String((value - millions * 1e6) | 0).padStart(6, '0')}`;
}

/** With eight places, as Binance writes it. */
function decimal(units: number, places: number): string {
  const digits = String(units).padStart(places + 1, '0');
  const point = digits.length - places;
  return `${digits.slice(0, point)}.${digits.slice(point)}${ZEROS[8 - places]}`;
}

/** Gives the function that writes one of a market's trades, newline included. */
export type Layout = (market: Market) => (trade: Trade) => string;

/** Binance's combined stream. */
export const asFrames: Layout = (market) => {
  const head = `{"stream":"${symbolOf(market).toLowerCase()}@trade","data":{"e":"trade","E":`;
  const middle = `,"s":"${symbolOf(market)}","t":`;
  return ({ id, timeMs, ticks, lots, isBuyerMaker, isRepeated }) => {
    const amounts = `"p":"${decimal(ticks, market.tickPlaces)}","q":"${decimal(lots, market.lotPlaces)}"`;
    const frame = `${head}${large(timeMs + 1)}${middle}${large(id)},${amounts},"T":${large(timeMs)},"m":${isBuyerMaker},"M":true}}\n`;
    return isRepeated ? frame + frame : frame;
  };
};

/** Binance's spot archive, for a market whose price times quantity has at most eight places. */
export const asArchiveRows: Layout =
  ({ tickPlaces, lotPlaces }) =>
  ({ id, timeMs, ticks, lots, isBuyerMaker }) =>
    `${id},${decimal(ticks, tickPlaces)},${decimal(lots, lotPlaces)},${decimal(ticks * lots, tickPlaces + lotPlaces)},` +
    `${timeMs},${isBuyerMaker ? 'True' : 'False'},True\n`;

interface Minute {
  readonly startSeconds: number;
  readonly open: number;
  high: number;
  low: number;
  close: number;
  lots: number;
  count: number;
}

/** The true 1m candles of trades that come in time order, sharing no code with the product. */
export class TrueMinutes {
  private readonly latest: (Minute | undefined)[] = [];
  private readonly lines: string[] = [];

  constructor(private readonly markets: readonly Market[]) {}

  add({ market, timeMs, ticks, lots }: Trade): void {
    const startSeconds = Math.floor(timeMs / 60_000) * 60;
    let minute = this.latest[market];
    if (minute?.startSeconds !== startSeconds) {
      this.close(market);
      minute = { startSeconds, open: ticks, high: ticks, low: ticks, close: ticks, lots: 0, count: 0 };
      this.latest[market] = minute;
    }
    minute.high = Math.max(minute.high, ticks);
    minute.low = Math.min(minute.low, ticks);
    minute.close = ticks;
    minute.lots += lots;
    minute.count++;
  }

  /** Rows of symbol, start in seconds, open, high, low, close, volume and count. */
  finish(): string {
    for (const market of this.markets.keys()) this.close(market);
    return this.lines.join('');
  }

  private close(index: number): void {
    const [minute, market] = [this.latest[index], this.markets[index]];
    if (minute === undefined) return;
    const { startSeconds, open, high, low, close, lots, count } = minute;
    const prices = [open, high, low, close].map((ticks) => decimal(ticks, market.tickPlaces));
    this.lines.push(
      `${[symbolOf(market), startSeconds, ...prices, decimal(lots, market.lotPlaces), count].join()}\n`,
    );
  }
}
