export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** How a file writes its numbers and times. With none of these, only what cannot be misread is read. */
export interface Spelling {
  /** Where it is given, thousands may be grouped. */
  readonly decimalMark?: '.' | ',';
  /** Of a date like 01/02/2024. */
  readonly dateOrder?: DateOrder;
  /** Of times that name none: `UTC`, `Europe/Berlin` or `+02:00`. */
  readonly timezone?: string;
  /** A time or an id like `1.7672E+12` has lost no digits but zeros. */
  readonly hasExactExponents?: boolean;
}

/** What it takes, besides its format, to parse a bronze row alone. The `context` column holds it as JSON. */
export interface RecordContext extends Spelling {
  /** The market of rows that do not name one. */
  readonly symbol?: string;
  /** `BASE/QUOTE` of markets whose own spelling does not show the split. */
  readonly pairs?: readonly string[];
  /** A CSV file's column names, or the keys of JSON rows. */
  readonly header?: readonly string[];
  /** Which of the header's names holds each field, in a format that does not fix that. */
  readonly columns?: Readonly<Record<string, string>>;
  /** Between a CSV file's fields, when it is not a comma. */
  readonly delimiter?: string;
  /** How many lines of its file come before the table. */
  readonly titleLines?: number;
  /** Unnumbered trades of one time are in reverse order, and no block ends among them. */
  readonly isNewestFirst?: boolean;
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
