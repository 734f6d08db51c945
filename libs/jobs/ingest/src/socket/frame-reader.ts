import {
  MarketCache,
  MAX_RECORD_BYTES,
  type Connector,
  type Control,
  type RecordSink,
} from '@tickberg/exchanges';
import { TradeDraft } from '@tickberg/schema';

/** A frame of trades, with the newest of them. */
export interface TradesFrame {
  readonly kind: 'trades';
  readonly symbol: string;
  /** NaN when its trades are unnumbered. */
  readonly lastId: number;
  readonly timestampMicros: number;
}

/** `unknown` is a frame that is damaged or new to us. It goes to bronze all the same, where it is accounted for. */
export type FrameMeaning = TradesFrame | Control | { readonly kind: 'unknown' };

const NO_CONTEXT = {};

/** Tells what a frame is, with the parser that silver will use on it. */
export class FrameReader implements RecordSink {
  readonly draft = new TradeDraft();
  readonly markets: MarketCache;
  private meaning: FrameMeaning | undefined;

  constructor(private readonly connector: Connector) {
    this.markets = new MarketCache(connector.exchange);
  }

  read(bytes: Buffer): FrameMeaning {
    const { socket } = this.connector;
    socket.format.decode(bytes, NO_CONTEXT, this);
    return this.meaning ?? socket.control(parsed(bytes)) ?? { kind: 'unknown' };
  }

  begin(): void {
    this.meaning = undefined;
  }

  trade(): void {
    const { market, malformed, tradeNumber, fillCount, timestampMicros } = this.draft;
    if (malformed !== undefined || market === undefined) this.meaning ??= { kind: 'unknown' };
    else
      this.meaning = {
        kind: 'trades',
        symbol: market.symbol,
        lastId: tradeNumber + fillCount - 1,
        timestampMicros,
      };
  }

  nonTrade(): void {
    this.meaning = undefined;
  }
}

function parsed(bytes: Buffer): unknown {
  if (bytes.length > MAX_RECORD_BYTES) return undefined;
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}
