import type { RestApi } from '../venue/dialect';
import { tokenBucket } from '../venue/limits';
import { jsonReply, type Reply, type RestRequest } from '../venue/reply';
import type { VenueState } from '../venue/state';
import { candles } from './candles';
import { productId } from './fields';
import { product } from './markets';
import { trades } from './trades';

const REQUESTS_PER_SECOND = 10;
const BURST_REQUESTS = 15;

export function createCoinbaseRest(state: VenueState): RestApi {
  const requests = tokenBucket(REQUESTS_PER_SECOND, BURST_REQUESTS);
  return {
    charge: () => (requests.take() ? undefined : refuse(undefined)),
    refuse,
    answer: (request) => answer(request, state),
  };
}

/** Coinbase is not known to send Retry-After, so a refusal has one only if a fault asks for it. */
function refuse(retryAfterSeconds: number | undefined): Reply {
  const reply = jsonReply(429, { message: 'Public rate limit exceeded' });
  if (retryAfterSeconds !== undefined) reply.headers['Retry-After'] = String(retryAfterSeconds);
  return reply;
}

function answer({ path, query }: RestRequest, state: VenueState): Reply {
  if (path === '/time') {
    const now = new Date();
    return jsonReply(200, { iso: now.toISOString(), epoch: now.getTime() / 1000 });
  }
  if (path === '/products') return jsonReply(200, state.markets.map(product));
  const [, id, part] = /^\/products\/([^/]+)(?:\/(trades|candles))?$/.exec(path) ?? [];
  const market = state.markets.find((each) => productId(each) === id);
  if (market === undefined) return jsonReply(404, { message: 'NotFound' });
  if (part === 'trades') return trades(market, query, state.restEnd(market));
  if (part === 'candles') return candles(market, query, state.restEnd(market));
  return jsonReply(200, product(market));
}
