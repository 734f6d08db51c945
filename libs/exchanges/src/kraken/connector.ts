import type { Connector } from '../connector';
import { krakenApi } from './api';
import { krakenSocket } from './socket';

const REST_NAMES: Readonly<Partial<Record<string, string>>> = { BTC: 'XBT', DOGE: 'XDG' };

export const kraken: Connector = {
  key: 'kraken',
  exchange: 'KRAKEN',
  name: (market) => ({
    ...market,
    restName: [market.base, market.quote].map((asset) => REST_NAMES[asset] ?? asset).join(''),
    socketName: `${market.base}/${market.quote}`,
  }),
  socket: krakenSocket,
  rest: krakenApi,
};
