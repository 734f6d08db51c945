import type { SocketProtocol } from '../connector';
import { arrayOf, objectOf, textOf } from '../json';
import { coinbaseFrames } from './frames';

export const coinbaseSocket: SocketProtocol = {
  frames: coinbaseFrames,
  defaultUrls: ['wss://ws-feed.exchange.coinbase.com'],
  maxMarkets: 100,
  connectBudget: { perSecond: 4, burst: 10 },
  hasHeartbeats: true,

  url: (base) => base,

  // `matches` can drop messages on a healthy socket, which the heartbeat's last trade id shows.
  subscription(markets) {
    const products = markets.map(({ socketName }) => socketName);
    return JSON.stringify({
      type: 'subscribe',
      channels: ['matches', 'heartbeat'].map((name) => ({ name, product_ids: products })),
    });
  },

  control(value) {
    const frame = objectOf(value);
    switch (frame.type) {
      case 'subscriptions': {
        const matches = arrayOf(frame.channels)
          .map(objectOf)
          .find(({ name }) => name === 'matches');
        return { kind: 'subscribed', names: arrayOf(matches?.product_ids).map(textOf) };
      }
      case 'heartbeat':
        // It has been seen stuck at 0.
        return {
          kind: 'heartbeat',
          name: textOf(frame.product_id),
          lastId: Number(frame.last_trade_id) || undefined,
        };
      case 'error': {
        const reason = [frame.message, frame.reason].map(textOf).filter(Boolean).join(': ');
        return { kind: 'refused', name: /\b[A-Z0-9]+-[A-Z0-9]+\b/.exec(reason)?.[0], reason };
      }
      default:
        return typeof frame.type === 'string' ? { kind: 'other' } : undefined;
    }
  },
};
