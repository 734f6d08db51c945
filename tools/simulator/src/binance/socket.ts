import type { Market } from '../market/market';
import { DAY_MS, nowMicros } from '../time';
import { decodePath, objectOf, parseJson, stringsOf } from '../venue/client-input';
import { GOING_AWAY, POLICY_VIOLATION, type Connection } from '../venue/connection';
import type { SocketProtocol } from '../venue/dialect';
import { slidingWindow } from '../venue/limits';
import type { VenueState } from '../venue/state';
import { timeIn, timeUnitOf, type TimeUnit } from './fields';

const PING_PERIOD_MS = 20_000;
/** The one-minute deadline, counted in pings so that a busy event loop cannot make a client miss it. */
const MAX_UNANSWERED_PINGS = 3;
const MAX_MESSAGES_PER_SECOND = 5;
const MAX_STREAMS = 1024;
const INVALID_REQUEST = 2;
const INVALID_JSON = 3;

export class BinanceSocket implements SocketProtocol {
  private readonly streams = new Set<string>();
  private readonly messages = slidingWindow(MAX_MESSAGES_PER_SECOND, 1000);
  private readonly unansweredPings: string[] = [];
  private readonly isCombined: boolean;
  private readonly unit: TimeUnit;

  constructor(
    private readonly connection: Connection,
    private readonly state: VenueState,
    url: URL,
  ) {
    this.isCombined = url.pathname === '/stream';
    this.unit = timeUnitOf(url.searchParams.get('timeUnit'));
    connection.every(PING_PERIOD_MS, () => this.ping());
    connection.after(DAY_MS, () => connection.close(GOING_AWAY));
    const list = this.isCombined
      ? url.searchParams.get('streams')
      : decodePath(url.pathname.slice('/ws/'.length));
    if (list) this.subscribe(list.split('/'), null);
  }

  onMessage(text: string): void {
    if (!this.charge(1)) return;
    const message = parseJson(text);
    if (message === undefined) return this.fail(INVALID_JSON, 'Invalid JSON', null);
    const { method, params, id = null } = objectOf(message);
    if (method === 'LIST_SUBSCRIPTIONS') return this.succeed([...this.streams], id);
    if (method !== 'SUBSCRIBE' && method !== 'UNSUBSCRIBE') {
      return this.fail(INVALID_REQUEST, 'Invalid request: unknown method', id);
    }
    const names = stringsOf(params);
    if (names === undefined)
      return this.fail(INVALID_REQUEST, 'Invalid request: params must be stream names', id);
    if (method === 'UNSUBSCRIBE') for (const name of names) this.streams.delete(name);
    else if (!this.subscribe(names, id)) return;
    this.succeed(null, id);
  }

  onPing(): void {
    this.charge(1);
  }

  onPong(payload: string): void {
    const answered = this.unansweredPings.splice(0, this.unansweredPings.indexOf(payload) + 1);
    // A client is not to blame for answering pings that the time scale has made more frequent.
    this.charge(answered.length > 0 ? Math.min(1, 1 / this.state.timeScale) : 1);
  }

  tradeFrames(market: Market, indexes: readonly number[]): string[] {
    const stream = `${market.symbol.toLowerCase()}@trade`;
    if (!this.streams.has(stream)) return [];
    const [opening, closing] = this.wrapper(stream);
    const head = `${opening}{"e":"trade","E":${timeIn(this.unit, nowMicros())},"s":"${market.symbol}","t":`;
    return indexes.map(
      (index) =>
        `${head}${market.idAt(index)},"p":"${market.priceAt(index)}","q":"${market.quantityAt(index)}",` +
        `"T":${timeIn(this.unit, market.tape.timesMicros[index])},"m":${!market.isBuyAt(index)},"M":true}${closing}`,
    );
  }

  shutdownNotice(): string {
    const [opening, closing] = this.wrapper('!serverShutdown');
    return `${opening}{"e":"serverShutdown","E":${timeIn(this.unit, nowMicros())}}${closing}`;
  }

  private wrapper(stream: string): [string, string] {
    return this.isCombined ? [`{"stream":"${stream}","data":`, '}'] : ['', ''];
  }

  /** Names are not checked: on Binance, one that means nothing is accepted and stays silent. */
  private subscribe(names: readonly string[], id: unknown): boolean {
    if (this.state.refusesSubscriptions) {
      this.fail(INVALID_REQUEST, 'Invalid request: subscription refused', id);
      return false;
    }
    for (const name of names) this.streams.add(name);
    return this.streams.size <= MAX_STREAMS || this.breach('Too many streams');
  }

  private ping(): void {
    if (this.unansweredPings.length === MAX_UNANSWERED_PINGS) {
      return this.connection.close(POLICY_VIOLATION, 'Pong timeout');
    }
    const payload = String(nowMicros());
    this.unansweredPings.push(payload);
    this.connection.ping(payload);
  }

  private charge(cost: number): boolean {
    return this.messages.take(cost) || this.breach('Too many requests');
  }

  private breach(reason: string): false {
    this.state.limitBreaches++;
    this.connection.close(POLICY_VIOLATION, reason);
    return false;
  }

  private succeed(result: unknown, id: unknown): void {
    this.connection.send(JSON.stringify({ result, id }));
  }

  private fail(code: number, msg: string, id: unknown): void {
    this.connection.send(JSON.stringify({ code, msg, id }));
  }
}
