import type { Connector } from '../connector';
import { coinbaseApi } from './api';
import { coinbaseSocket } from './socket';

export const coinbase: Connector = {
  key: 'coinbase',
  exchange: 'COINBASE',
  name(market) {
    const product = `${market.base}-${market.quote}`;
    return { ...market, restName: product, socketName: product };
  },
  socket: coinbaseSocket,
  rest: coinbaseApi,
};
