import type { SocketProtocol } from '../connector';
import { arrayOf, objectOf, textOf } from '../json';
import { krakenFrames } from './frames';

export const krakenSocket: SocketProtocol = {
  frames: krakenFrames,
  defaultUrls: ['wss://ws.kraken.com'],
  maxMarkets: 200,
  // About 150 attempts in 10 minutes.
  connectBudget: { perSecond: 0.2, burst: 25 },
  hasHeartbeats: true,
  ping: '{"method":"ping"}',

  url: (base) => (base.endsWith('/v2') ? base : `${base}/v2`),

  // The snapshot of the last 50 trades closes a short gap at no cost.
  subscription: (markets) =>
    JSON.stringify({
      method: 'subscribe',
      params: { channel: 'trade', symbol: markets.map(({ socketName }) => socketName), snapshot: true },
    }),

  control(value) {
    const frame = objectOf(value);
    if (frame.method === 'subscribe') {
      const name = textOf(objectOf(frame.result).symbol ?? frame.symbol);
      if (frame.success === true) return { kind: 'subscribed', names: [name] };
      return { kind: 'refused', name: name || undefined, reason: textOf(frame.error) };
    }
    if (frame.channel === 'status' && objectOf(arrayOf(frame.data)[0]).system === 'maintenance') {
      return { kind: 'closing', reason: 'the venue is going into maintenance' };
    }
    if (frame.channel === 'heartbeat') return { kind: 'heartbeat' };
    return 'channel' in frame || 'method' in frame || 'event' in frame ? { kind: 'other' } : undefined;
  },
};
