import type { SimulatedMarket, SimulatorOptions } from './api';
import { DIALECTS } from './dialects';

// Binance's ids are past 32 bits, as its real ones are.
export const DEFAULT_MARKETS: readonly SimulatedMarket[] = [
  { venue: 'binance', base: 'BTC', quote: 'USDT', price: 64_000, tradesPerSecond: 8, firstId: 6_000_000_000 },
  { venue: 'binance', base: 'ETH', quote: 'USDT', price: 1_800, tradesPerSecond: 6, firstId: 4_000_000_000 },
  { venue: 'binance', base: 'PEPE', quote: 'USDT', price: 0.00001, tradesPerSecond: 3, firstId: 500_000_000 },
  { venue: 'kraken', base: 'BTC', quote: 'USD', price: 64_000, tradesPerSecond: 3, firstId: 100_000_000 },
  { venue: 'kraken', base: 'ETH', quote: 'USD', price: 1_800, tradesPerSecond: 2, firstId: 60_000_000 },
  { venue: 'kraken', base: 'DOGE', quote: 'USD', price: 0.12, tradesPerSecond: 2, firstId: 20_000_000 },
  { venue: 'coinbase', base: 'BTC', quote: 'USD', price: 64_000, tradesPerSecond: 5, firstId: 1_000_000_000 },
  { venue: 'coinbase', base: 'ETH', quote: 'USD', price: 1_800, tradesPerSecond: 4, firstId: 800_000_000 },
];

const MAX_TRADES_PER_SECOND = 1_000_000;
const MAX_HISTORY_TRADES = 50_000_000;
const ASSET = /^[^\sa-z/@,"\\-]+$/;

/** Throws a `RangeError` that names the first option that cannot be simulated. */
export function checkOptions(options: SimulatorOptions): void {
  const { markets = DEFAULT_MARKETS, historyMs = 0, historyTradesPerSecond } = options;
  checkInteger('seed', options.seed, Number.MIN_SAFE_INTEGER);
  checkInteger('port', options.port ?? 0, 0, 65_535);
  checkNumber('historyMs', historyMs, 0, Date.now());
  checkNumber('historyTradesPerSecond', historyTradesPerSecond ?? 0, 0, MAX_TRADES_PER_SECOND);
  checkNumber('timeScale', options.timeScale ?? 1, 0.1, 1e9);
  const names = new Set<string>();
  let historyTrades = 0;
  for (const [index, market] of markets.entries()) {
    checkMarket(`markets[${index}]`, market);
    const name = `${market.venue} ${market.base}${market.quote}`;
    if (names.has(name)) throw new RangeError(`${name} is listed twice`);
    names.add(name);
    historyTrades += ((historyTradesPerSecond ?? market.tradesPerSecond) * historyMs) / 1000;
  }
  if (historyTrades > MAX_HISTORY_TRADES) {
    throw new RangeError(
      `the history would hold over ${MAX_HISTORY_TRADES} trades; lower historyMs or historyTradesPerSecond`,
    );
  }
}

function checkMarket(name: string, market: SimulatedMarket): void {
  if (!Object.hasOwn(DIALECTS, market.venue)) {
    throw new RangeError(`${name}: venue must be one of ${Object.keys(DIALECTS).join(', ')}`);
  }
  if (![market.base, market.quote].every((asset) => typeof asset === 'string' && ASSET.test(asset))) {
    throw new RangeError(`${name}: base and quote must be upper-case asset names, such as BTC`);
  }
  checkNumber(`${name}: price`, market.price, 1e-8, 1e9);
  checkNumber(`${name}: tradesPerSecond`, market.tradesPerSecond, 0, MAX_TRADES_PER_SECOND);
  checkNumber(`${name}: strays`, market.strays ?? 0, -0.5, 0.5);
  checkInteger(`${name}: firstId`, market.firstId ?? 1, 0, 2 ** 52);
}

export function checkInteger(
  name: string,
  value: number,
  least: number,
  most = Number.MAX_SAFE_INTEGER,
): void {
  if (!Number.isInteger(value)) throw new RangeError(`${name} must be a whole number, not ${value}`);
  checkNumber(name, value, least, most);
}

function checkNumber(name: string, value: number, least: number, most: number): void {
  if (!Number.isFinite(value) || value < least || value > most) {
    throw new RangeError(`${name} must be a number from ${least} to ${most}, not ${value}`);
  }
}
