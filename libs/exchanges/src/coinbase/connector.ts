import type { VenueDescription } from '../connector';
import { coinbaseApi } from './api';
import { coinbaseSocket } from './socket';

export const coinbase: VenueDescription = {
  name(market) {
    const product = `${market.base}-${market.quote}`;
    return { ...market, restName: product, socketName: product };
  },
  socket: coinbaseSocket,
  rest: coinbaseApi,
};
