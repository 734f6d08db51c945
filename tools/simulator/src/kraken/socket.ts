import type { Market } from '../market/market';
import { isoMicros, nowMicros } from '../time';
import { objectOf, parseJson, stringsOf, type JsonObject } from '../venue/client-input';
import { GOING_AWAY, type Connection } from '../venue/connection';
import type { SocketProtocol } from '../venue/dialect';
import type { VenueState } from '../venue/state';
import { orderTypeAt, v2Name } from './fields';

const HEARTBEAT_PERIOD_MS = 1000;
const IDLE_PERIODS_TO_CLOSE = 60;
const SNAPSHOT_TRADES = 50;
const MAX_TRADES_PER_FRAME = 100;

export class KrakenSocket implements SocketProtocol {
  private readonly subscribed = new Set<Market>();
  /** Nineteen digits, so past 2^53 as the real ones are. */
  private readonly connectionId = `${nowMicros()}001`;
  private hasSentTrades = false;
  private idlePeriods = 0;

  constructor(
    private readonly connection: Connection,
    private readonly state: VenueState,
  ) {
    connection.send(this.status('online'));
    connection.every(HEARTBEAT_PERIOD_MS, () => this.beat());
  }

  onMessage(text: string): void {
    this.idlePeriods = 0;
    const request = objectOf(parseJson(text));
    const { method } = request;
    if (method === 'ping') return this.reply({ ...request, method: 'pong' }, {});
    if (method === undefined) return this.fail({ method: '' }, 'Malformed request');
    if (method !== 'subscribe' && method !== 'unsubscribe') return this.fail(request, 'Method not found');
    const { channel, symbol, snapshot } = objectOf(request.params);
    const symbols = stringsOf(symbol) ?? [];
    if (channel !== 'trade') return this.fail(request, 'Channel not supported');
    if (symbols.length === 0) return this.fail(request, 'Symbol(s) must be an array');
    for (const name of symbols) {
      const market = this.state.markets.find((each) => v2Name(each) === name);
      if (market === undefined) this.fail(request, `Currency pair not supported ${name}`, name);
      else if (method === 'subscribe') this.subscribe(request, market, snapshot === true);
      else this.unsubscribe(request, market);
    }
  }

  onPing(): void {
    this.idlePeriods = 0;
  }

  tradeFrames(market: Market, indexes: readonly number[]): string[] {
    if (!this.subscribed.has(market)) return [];
    this.hasSentTrades = true;
    const frames = [];
    for (let at = 0; at < indexes.length; at += MAX_TRADES_PER_FRAME) {
      frames.push(tradeFrame('update', market, indexes.slice(at, at + MAX_TRADES_PER_FRAME)));
    }
    return frames;
  }

  shutdownNotice(): string {
    return this.status('maintenance');
  }

  private subscribe(request: JsonObject, market: Market, snapshot: boolean): void {
    const symbol = v2Name(market);
    if (this.state.refusesSubscriptions)
      return this.fail(request, `Currency pair not supported ${symbol}`, symbol);
    if (this.subscribed.has(market)) return this.fail(request, 'Already subscribed', symbol);
    this.subscribed.add(market);
    this.reply(request, { result: { channel: 'trade', snapshot, symbol }, success: true });
    if (snapshot) this.connection.send(tradeFrame('snapshot', market, market.newest(SNAPSHOT_TRADES)));
  }

  private unsubscribe(request: JsonObject, market: Market): void {
    const symbol = v2Name(market);
    if (!this.subscribed.delete(market)) return this.fail(request, 'Subscription Not Found', symbol);
    this.reply(request, { result: { channel: 'trade', symbol }, success: true });
  }

  /** Heartbeats keep a subscribed socket busy, so only one with no subscription can fall idle. */
  private beat(): void {
    if (this.subscribed.size === 0) {
      if (++this.idlePeriods >= IDLE_PERIODS_TO_CLOSE) this.connection.close(GOING_AWAY);
    } else if (!this.hasSentTrades) this.connection.send('{"channel":"heartbeat"}');
    this.hasSentTrades = false;
  }

  private status(system: string): string {
    const fields = `"version":"2.0.10","system":"${system}","api_version":"v2","connection_id":${this.connectionId}`;
    return `{"channel":"status","type":"update","data":[{${fields}}]}`;
  }

  private fail(request: JsonObject, error: string, symbol?: string): void {
    this.reply(request, { error, success: false, symbol });
  }

  private reply({ method, req_id }: JsonObject, fields: JsonObject): void {
    const time = isoMicros(nowMicros());
    this.connection.send(JSON.stringify({ method, req_id, ...fields, time_in: time, time_out: time }));
  }
}

function tradeFrame(type: 'snapshot' | 'update', market: Market, indexes: readonly number[]): string {
  const rows = indexes.map(
    (index) =>
      `{"symbol":"${v2Name(market)}","side":"${market.isBuyAt(index) ? 'buy' : 'sell'}",` +
      `"price":${market.priceAt(index, 1)},"qty":${market.quantityAt(index)},` +
      `"ord_type":"${orderTypeAt(market, index)}","trade_id":${market.idAt(index)},` +
      `"timestamp":"${isoMicros(market.tape.timesMicros[index])}"}`,
  );
  return `{"channel":"trade","type":"${type}","data":[${rows.join(',')}]}`;
}
