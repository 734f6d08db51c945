import { decimalsFor, finestQuantityDecimals } from '../market/decimal';
import { MINUTE_MS } from '../time';
import type { Dialect } from '../venue/dialect';
import { slidingWindow } from '../venue/limits';
import { createKrakenRest } from './rest';
import { KrakenSocket } from './socket';

export const kraken: Dialect = {
  precisionAt: (price) => ({
    priceDecimals: decimalsFor(price, 6),
    quantityDecimals: finestQuantityDecimals(price),
    timeStepMicros: 1,
  }),
  connectionLimit: (timeScale) => slidingWindow(150, (10 * MINUTE_MS) / timeScale),
  isSocketPath: (path) => path === '/v2',
  openSocket: (connection, state) => new KrakenSocket(connection, state),
  createRest: createKrakenRest,
};
