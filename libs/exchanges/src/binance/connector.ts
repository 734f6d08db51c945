import type { VenueDescription } from '../connector';
import { binanceApi } from './api';
import { binanceAggregatesCsv, binanceTradesCsv } from './csv';
import { binanceSocket } from './socket';

export const binance: VenueDescription = {
  siblings: ['BINANCE_US', 'BINANCE_FUTURES', 'BINANCE_DELIVERY'],
  fileFormats: [binanceTradesCsv, binanceAggregatesCsv],
  name: (market) => ({ ...market, restName: market.symbol, socketName: market.symbol.toLowerCase() }),
  socket: binanceSocket,
  rest: binanceApi,
  archive: {
    defaultUrl: 'https://data.binance.vision',
    paths({ restName }, date) {
      const zip = `/data/spot/daily/trades/${restName}/${restName}-trades-${date}.zip`;
      return { zip, checksum: `${zip}.CHECKSUM` };
    },
  },
};
