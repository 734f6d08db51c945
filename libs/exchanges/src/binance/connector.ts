import type { Connector } from '../connector';
import { binanceApi } from './api';
import { binanceSocket } from './socket';

export const binance: Connector = {
  key: 'binance',
  exchange: 'BINANCE',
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
