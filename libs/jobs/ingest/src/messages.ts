import type { Connector, Page, VenueMarket } from '@tickberg/exchanges';
import type { Clock } from '@tickberg/runtime';
import { spellMarket, topicOf, type Message } from '@tickberg/schema';

/** Wraps what one venue sends as messages for bronze. */
export class Messages {
  private lastOffset = 0;
  private readonly contexts = new Map<string, string>();

  constructor(
    private readonly connector: Connector,
    private readonly clock: Clock,
  ) {}

  /** Frames of these markets then say where base and quote meet. */
  learn(markets: readonly VenueMarket[]): void {
    for (const market of markets)
      this.contexts.set(market.symbol, JSON.stringify({ pairs: [spellMarket(market)] }));
  }

  frame(bytes: Buffer, symbol: string): Message {
    const { exchange, socket } = this.connector;
    return this.message(
      bytes,
      symbol,
      socket.format.name,
      this.contexts.get(symbol) ?? null,
      topicOf(exchange),
    );
  }

  page({ body, context }: Page, { symbol }: VenueMarket): Message {
    const { name } = this.connector.rest.format;
    return this.message(body, symbol, name, JSON.stringify(context), name);
  }

  private message(
    bytes: Buffer,
    symbol: string,
    format: string,
    context: string | null,
    topic: string,
  ): Message {
    const receivedMicros = this.clock.nowMs() * 1000;
    // With no broker to number the messages, the time does: it keeps rising across restarts.
    const offset = (this.lastOffset = Math.max(this.lastOffset + 1, receivedMicros));
    return {
      exchange: this.connector.exchange,
      symbol,
      bytes,
      format,
      context,
      topic,
      partition: 0,
      offset,
      receivedMicros,
    };
  }
}
