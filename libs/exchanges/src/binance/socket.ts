import type { SocketProtocol } from '../connector';
import { objectOf, textOf } from '../json';
import { binanceFrames } from './frames';

export const binanceSocket: SocketProtocol = {
  frames: binanceFrames,
  // Never binance.us, which is another market.
  defaultUrls: [
    'wss://stream.binance.com:9443',
    'wss://stream.binance.com:443',
    'wss://data-stream.binance.vision',
  ],
  // The venue allows 1,024, but they all go in the URL.
  maxMarkets: 200,
  // 300 attempts in 5 minutes.
  connectBudget: { perSecond: 0.8, burst: 40 },
  lifetimeMs: 24 * 3_600_000,
  hasHeartbeats: false,

  url(base, markets) {
    const streams = markets.map(({ socketName }) => `${encodeURIComponent(socketName)}@trade`);
    return `${base}/stream?streams=${streams.join('/')}&timeUnit=MICROSECOND`;
  },

  subscription: () => undefined,

  control(value) {
    const frame = objectOf(value);
    const event = objectOf(frame.data ?? frame);
    const error = objectOf(frame.error ?? frame);
    if (event.e === 'serverShutdown') return { kind: 'closing', reason: 'the server is shutting down' };
    if ('code' in error && 'msg' in error) return { kind: 'refused', reason: textOf(error.msg) };
    return 'result' in frame || typeof event.e === 'string' ? { kind: 'other' } : undefined;
  },
};
