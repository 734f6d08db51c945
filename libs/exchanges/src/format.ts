import type { RecordContext, TradeDraft } from '@tickberg/schema';
import type { MarketCache } from './market-cache';
import type { Sample } from './sample';

/** Where a format puts what it finds. Each record is begun, then gives trades or is a non-trade message. */
export interface RecordSink {
  readonly draft: TradeDraft;
  readonly markets: MarketCache;
  /** `context` is what it takes to parse this record alone. */
  begin(start: number, end: number, line: number | undefined, context: RecordContext): void;
  /** Takes the draft as it stands, valid or not. */
  trade(): void;
  nonTrade(): void;
}

export interface Recognition {
  /** How much of the sample speaks for this format. The highest wins. */
  readonly score: number;
  /** Undefined if the layout is no venue's, and its records name none. */
  readonly exchange: string | undefined;
  /** Whether the records say so themselves; otherwise the venue is only the layout's usual one. */
  readonly namesExchange?: boolean;
  readonly namesSymbol: boolean;
  /** Why the file cannot be read in this format, although it is in it. */
  readonly refusal?: string | undefined;
  /** Worked out for the winner only. It throws if the file leaves two readings. */
  readonly context?: () => RecordContext;
}

export interface Format {
  /** Stored in bronze, so it never changes. */
  readonly name: string;
  /** Whether a block can end only with a line. */
  readonly isByLine?: boolean;
  /** Judges by the start of a file. */
  recognise(sample: Sample): Recognition | undefined;
  /** The last place where a block of these bytes can end (0 if nowhere), and the context for what follows. */
  cut(bytes: Buffer, context: RecordContext): { end: number; context: RecordContext };
  decode(bytes: Buffer, context: RecordContext, sink: RecordSink): void;
}

export function unreadable(sink: RecordSink, detail: string): void {
  sink.draft.reset().malformed = detail;
  sink.trade();
}
