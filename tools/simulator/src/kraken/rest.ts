import type { RestApi } from '../venue/dialect';
import { tokenBucket } from '../venue/limits';
import { jsonReply } from '../venue/reply';
import type { VenueState } from '../venue/state';
import { ohlc } from './candles';
import { assetPairs } from './markets';
import { errorReply } from './parameters';
import { trades } from './trades';

const CALLS_PER_SECOND = 1;
const BURST_CALLS = 5;

const ENDPOINTS = new Map<string, (query: URLSearchParams, state: VenueState) => object>([
  ['/0/public/Time', time],
  ['/0/public/AssetPairs', assetPairs],
  ['/0/public/Trades', trades],
  ['/0/public/OHLC', ohlc],
]);

export function createKrakenRest(state: VenueState): RestApi {
  const calls = tokenBucket(CALLS_PER_SECOND, BURST_CALLS);
  const refusal = errorReply('EAPI:Rate limit exceeded');
  return {
    charge: () => (calls.take() ? undefined : refusal),
    refuse: () => refusal,
    answer({ path, query }) {
      const endpoint = ENDPOINTS.get(path);
      if (endpoint === undefined) return jsonReply(404, { error: ['EGeneral:Unknown method'] });
      return jsonReply(200, { error: [], result: endpoint(query, state) });
    },
  };
}

function time(): object {
  const now = new Date();
  return { unixtime: Math.floor(now.getTime() / 1000), rfc1123: now.toUTCString().replace('GMT', '+0000') };
}
