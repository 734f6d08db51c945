import { decimalsFor, finestQuantityDecimals } from '../market/decimal';
import type { Dialect } from '../venue/dialect';
import { tokenBucket } from '../venue/limits';
import { createCoinbaseRest } from './rest';
import { CoinbaseSocket } from './socket';

export const coinbase: Dialect = {
  precisionAt: (price) => ({
    priceDecimals: decimalsFor(price, 7),
    quantityDecimals: finestQuantityDecimals(price),
    timeStepMicros: 1,
  }),
  connectionLimit: (timeScale) => tokenBucket(8 * timeScale, 20),
  isSocketPath: (path) => path === '/',
  openSocket: (connection, state) => new CoinbaseSocket(connection, state),
  createRest: createCoinbaseRest,
};
