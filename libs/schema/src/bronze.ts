/** What it takes, besides its format, to parse a bronze row alone. The `context` column holds it as JSON. */
export interface RecordContext {
  /** The market of rows that do not name one. */
  readonly symbol?: string;
  /** `BASE/QUOTE` of markets whose own spelling does not show the split. */
  readonly pairs?: readonly string[];
  /** A CSV file's column names. */
  readonly header?: readonly string[];
  /** The line of its file that a block starts on. */
  readonly line?: number;
  /** How deep in a JSON document a block starts. */
  readonly depth?: number;
  /** The Avro schema that a message was written with, when it is not the usual one. */
  readonly schema?: string;
  /** The file ends inside this line's last field, which only the lines before it show. */
  readonly isCut?: boolean;
  /** How many equal records come before this one on its line. */
  readonly repeat?: number;
}

/** Bytes on their way into bronze. */
export interface BronzeRecord {
  readonly bytes: Uint8Array;
  readonly format: string;
  readonly context: string | null;
  readonly topic: string;
  readonly partition: number;
  /** For a file, the position of the block's first byte. */
  readonly offset: number;
  readonly receivedMicros: number;
}

/** A file's source id. No topic name can hold a `#`. */
export function fileSourceId(name: string, fingerprint: string): string {
  return `${name}#${fingerprint}`;
}

export function isFileSource(sourceId: string): boolean {
  return sourceId.includes('#');
}

/** Whether a source is a feed, and not a file or a venue's REST API, which is named after its format. */
export function isLiveSource(sourceId: string): boolean {
  return sourceId.startsWith(TOPIC_PREFIX) && !isFileSource(sourceId);
}

export const TOPIC_PREFIX = 'market.crypto.trades.';

/** The Kafka topic of a venue's frames. Without a broker it is still their source id. */
export function topicOf(exchange: string): string {
  return TOPIC_PREFIX + exchange.toLowerCase();
}

/** A record with where it is to go: a venue's table or topic, and within a topic a symbol's partition. */
export interface Message extends BronzeRecord {
  readonly exchange: string;
  readonly symbol: string;
}

/** Where ingest's messages go: bronze itself, or a broker. */
export interface Destination {
  /** Its name in `/health`. */
  readonly name: string;
  readonly flushMs: number;
  readonly maxBatchBytes: number;
  /** Shows that a venue's messages can be taken. `deliver` does not need it. */
  open?(exchange: string): Promise<void>;
  /** Resolves once one venue's messages are durable, in order. Calls do not overlap. */
  deliver(exchange: string, messages: readonly Message[]): Promise<void>;
  close?(): Promise<void>;
}
