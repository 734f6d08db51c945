import { decimalsFor, finestQuantityDecimals, MAX_DECIMALS } from '../market/decimal';
import { MINUTE_MS } from '../time';
import type { Dialect } from '../venue/dialect';
import { slidingWindow } from '../venue/limits';
import { BinanceArchive } from './archive';
import { createBinanceRest } from './rest';
import { BinanceSocket } from './socket';

export const binance: Dialect = {
  precisionAt(price) {
    const priceDecimals = decimalsFor(price, 7);
    // Binance picks its steps so that price times quantity is exact in eight decimals.
    const quantityDecimals = Math.min(MAX_DECIMALS - priceDecimals, finestQuantityDecimals(price));
    // Whole milliseconds, so that a trade has one time whichever unit it is asked for in.
    return { priceDecimals, quantityDecimals, timeStepMicros: 1000 };
  },
  connectionLimit: (timeScale) => slidingWindow(300, (5 * MINUTE_MS) / timeScale),
  isSocketPath: (path) => /^\/(ws(\/.*)?|stream)$/.test(path),
  openSocket: (connection, state, url) => new BinanceSocket(connection, state, url),
  createRest: createBinanceRest,
  createArchive: (state) => new BinanceArchive(state),
};
