import { floorTo, MINUTE_MS, nowMicros } from '../time';
import type { RestApi } from '../venue/dialect';
import { jsonReply, replyOrRejection, textReply, type Reply, type RestRequest } from '../venue/reply';
import type { VenueState } from '../venue/state';
import { klines } from './candles';
import { timeIn } from './fields';
import { exchangeInfo, WEIGHT_PER_MINUTE } from './markets';
import { unitOf } from './parameters';
import { aggTrades, historicalTrades, recentTrades } from './trades';

interface Endpoint {
  weight: number;
  answer(request: RestRequest, state: VenueState): unknown;
}

const ENDPOINTS = new Map<string, Endpoint>([
  ['/api/v3/ping', { weight: 1, answer: () => ({}) }],
  [
    '/api/v3/time',
    { weight: 1, answer: (request) => ({ serverTime: timeIn(unitOf(request), nowMicros()) }) },
  ],
  ['/api/v3/exchangeInfo', { weight: 20, answer: exchangeInfo }],
  ['/api/v3/trades', { weight: 25, answer: recentTrades }],
  ['/api/v3/historicalTrades', { weight: 25, answer: historicalTrades }],
  ['/api/v3/aggTrades', { weight: 4, answer: aggTrades }],
  ['/api/v3/klines', { weight: 2, answer: klines }],
]);

const IGNORED_REFUSALS_TO_BAN = 10;
const BAN_SECONDS = 120;

export function createBinanceRest(state: VenueState, clockMs = (): number => Date.now()): RestApi {
  let minuteMs = 0;
  let usedWeight = 0;

  function withWeight(reply: Reply): Reply {
    return { ...reply, headers: { ...reply.headers, 'X-MBX-USED-WEIGHT-1M': String(usedWeight) } };
  }

  function refuse(retryAfterSeconds = 1, ignoredCount = 0): Reply {
    const isBanned = ignoredCount >= IGNORED_REFUSALS_TO_BAN;
    const seconds = Math.max(retryAfterSeconds, ignoredCount === IGNORED_REFUSALS_TO_BAN ? BAN_SECONDS : 0);
    const msg = isBanned
      ? `Way too much request weight used; IP banned until ${clockMs() + seconds * 1000}.`
      : `Too much request weight used; current limit is ${WEIGHT_PER_MINUTE} request weight per 1 MINUTE.`;
    return withWeight(
      jsonReply(isBanned ? 418 : 429, { code: -1003, msg }, { 'Retry-After': String(seconds) }),
    );
  }

  return {
    refuse,
    charge({ path }) {
      // The count starts again on each minute of the clock; it is not a sliding window.
      const nowMs = clockMs();
      if (floorTo(nowMs, MINUTE_MS) !== minuteMs) usedWeight = 0;
      minuteMs = floorTo(nowMs, MINUTE_MS);
      usedWeight += ENDPOINTS.get(path)?.weight ?? 0;
      return usedWeight > WEIGHT_PER_MINUTE
        ? refuse(Math.ceil((minuteMs + MINUTE_MS - nowMs) / 1000))
        : undefined;
    },
    answer(request) {
      const endpoint = ENDPOINTS.get(request.path);
      if (endpoint === undefined) return textReply(404, 'Not Found');
      return withWeight(replyOrRejection(() => jsonReply(200, endpoint.answer(request, state))));
    },
  };
}
