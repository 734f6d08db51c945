import type { VenueDescription } from '../connector';
import { krakenApi } from './api';
import { krakenCsv } from './csv';
import { krakenSocket } from './socket';

const REST_NAMES: Readonly<Partial<Record<string, string>>> = { BTC: 'XBT', DOGE: 'XDG' };

export const kraken: VenueDescription = {
  fileFormats: [krakenCsv],
  name: (market) => ({
    ...market,
    restName: [market.base, market.quote].map((asset) => REST_NAMES[asset] ?? asset).join(''),
    socketName: `${market.base}/${market.quote}`,
  }),
  socket: krakenSocket,
  rest: krakenApi,
};
