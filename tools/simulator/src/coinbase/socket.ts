import { withoutTrailingZeros } from '../market/decimal';
import type { Market } from '../market/market';
import { floorTo, isoMicros, nowMicros } from '../time';
import { objectOf, parseJson, stringsOf, type JsonObject } from '../venue/client-input';
import { POLICY_VIOLATION, type Connection } from '../venue/connection';
import type { SocketProtocol } from '../venue/dialect';
import { slidingWindow } from '../venue/limits';
import type { VenueState } from '../venue/state';
import { makerSideAt, orderId, productId, sequenceAt } from './fields';

const SUBSCRIBE_DEADLINE_MS = 5000;
const HEARTBEAT_PERIOD_MS = 1000;
const MAX_MESSAGES_PER_SECOND = 100;

type Channel = 'matches' | 'heartbeat';
type Subscription = [Channel, Market];

export class CoinbaseSocket implements SocketProtocol {
  private readonly channels = { matches: new Set<Market>(), heartbeat: new Set<Market>() };
  private readonly messages = slidingWindow(MAX_MESSAGES_PER_SECOND, 1000);
  private hasSubscribed = false;

  constructor(
    private readonly connection: Connection,
    private readonly state: VenueState,
  ) {
    connection.after(SUBSCRIBE_DEADLINE_MS, () => {
      if (!this.hasSubscribed) connection.close(POLICY_VIOLATION, 'No subscription in time');
    });
    connection.every(HEARTBEAT_PERIOD_MS, () =>
      connection.sendAll([...this.channels.heartbeat].map(heartbeat)),
    );
  }

  onMessage(text: string): void {
    if (!this.messages.take()) {
      this.state.limitBreaches++;
      return this.connection.close(POLICY_VIOLATION, 'Too many messages');
    }
    const message = parseJson(text);
    if (message === undefined) return this.fail('Malformed JSON');
    const request = objectOf(message);
    const { type } = request;
    if (type !== 'subscribe' && type !== 'unsubscribe') {
      return this.fail('Failed to subscribe', 'Type has to be either subscribe or unsubscribe');
    }
    const asked = this.read(request);
    if (typeof asked === 'string') return this.fail(`Failed to ${type}`, asked);
    for (const [channel, market] of asked) {
      if (type === 'subscribe') this.subscribe(channel, market);
      else this.channels[channel].delete(market);
    }
    const channels = Object.entries(this.channels)
      .filter(([, markets]) => markets.size > 0)
      .map(([name, markets]) => ({ name, product_ids: [...markets].map(productId), account_ids: null }));
    this.connection.send(JSON.stringify({ type: 'subscriptions', channels }));
  }

  tradeFrames(market: Market, indexes: readonly number[]): string[] {
    return this.channels.matches.has(market) ? indexes.map((index) => match('match', market, index)) : [];
  }

  /** What the request names, or why the whole of it fails. */
  private read(request: JsonObject): Subscription[] | string {
    const isLeaving = request.type === 'unsubscribe';
    if (!isLeaving && this.state.refusesSubscriptions) return 'subscriptions are not available';
    if (!Array.isArray(request.channels) || request.channels.length === 0) return 'No channels provided';
    const asked: Subscription[] = [];
    for (const entry of request.channels as unknown[]) {
      const { name = entry, product_ids } = objectOf(entry);
      if (name !== 'matches' && name !== 'heartbeat') return `${JSON.stringify(name)} is not a valid channel`;
      const ids = [...(stringsOf(product_ids) ?? []), ...(stringsOf(request.product_ids) ?? [])];
      if (ids.length === 0 && !isLeaving) return 'No product ids provided';
      for (const id of ids.length > 0 ? ids : [...this.channels[name]].map(productId)) {
        const market = this.state.markets.find((each) => productId(each) === id);
        if (market === undefined) return `${id} is not a valid product`;
        asked.push([name, market]);
      }
    }
    return asked;
  }

  /** `last_match` goes out before the reply, as it can on Coinbase. */
  private subscribe(channel: Channel, market: Market): void {
    if (channel === 'matches' && !this.channels.matches.has(market)) {
      this.connection.sendAll(market.newest(1).map((index) => match('last_match', market, index)));
    }
    this.channels[channel].add(market);
    this.hasSubscribed = true;
  }

  private fail(message: string, reason?: string): void {
    this.connection.send(JSON.stringify({ type: 'error', message, reason }));
  }
}

function match(type: 'match' | 'last_match', market: Market, index: number): string {
  const id = market.idAt(index);
  const timeMicros = market.tape.timesMicros[index];
  return (
    `{"type":"${type}","trade_id":${id},"maker_order_id":"${orderId(market, id)}",` +
    `"taker_order_id":"${orderId(market, timeMicros)}","side":"${makerSideAt(market, index)}",` +
    `"size":"${withoutTrailingZeros(market.quantityAt(index))}","price":"${withoutTrailingZeros(market.priceAt(index))}",` +
    `"product_id":"${productId(market)}","sequence":${sequenceAt(market, index)},"time":"${isoMicros(timeMicros)}"}`
  );
}

function heartbeat(market: Market): string {
  return JSON.stringify({
    type: 'heartbeat',
    last_trade_id: market.lastId() ?? 0,
    product_id: productId(market),
    sequence: sequenceAt(market, market.tape.length) - 1,
    time: isoMicros(floorTo(nowMicros(), 1e6)),
  });
}
