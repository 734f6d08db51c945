import { isFileSource, topicOf, type BronzeRecord, type Message } from '@tickberg/schema';

const NO_BYTES = Buffer.alloc(0);

/** A message as a broker gives it back. */
export interface Received {
  readonly offset: number;
  readonly timestampMs: number;
  readonly value: Buffer | null;
  readonly headers: Readonly<Partial<Record<string, Buffer | string | (Buffer | string)[] | null>>>;
}

/** What bronze needs to know of a message besides its bytes. */
export function headersOf(message: Message): Record<string, string> {
  const { format, context, receivedMicros, topic, offset } = message;
  return {
    format,
    received_micros: String(receivedMicros),
    ...(context !== null && { context }),
    ...(topic !== topicOf(message.exchange) && { source_id: topic, source_offset: String(offset) }),
  };
}

export interface Origin {
  readonly topic: string;
  readonly partition: number;
  /** For a message that states no format. */
  readonly recognise: (bytes: Buffer) => string;
  /** For a message that has no time at all. */
  readonly nowMicros: number;
}

/** A message as a bronze row. Other producers set none of our headers. */
export function recordOf(entry: Received, { topic, partition, recognise, nowMicros }: Origin): BronzeRecord {
  const bytes = entry.value ?? NO_BYTES;
  const sourceId = textHeader(entry, 'source_id') ?? topic;
  const stampedMicros = entry.timestampMs * 1000;
  return {
    bytes,
    format: textHeader(entry, 'format') ?? recognise(bytes),
    context: textHeader(entry, 'context') ?? null,
    topic: sourceId,
    partition,
    // A file's trades with no id are told apart by their place in it, which must not depend on the route.
    offset: (isFileSource(sourceId) ? numberHeader(entry, 'source_offset') : undefined) ?? entry.offset,
    receivedMicros:
      numberHeader(entry, 'received_micros') ??
      (stampedMicros > 0 && Number.isSafeInteger(stampedMicros) ? stampedMicros : nowMicros),
  };
}

function textHeader({ headers }: Received, name: string): string | undefined {
  const value = headers[name];
  return (Array.isArray(value) ? value.at(-1) : value)?.toString() || undefined;
}

function numberHeader(entry: Received, name: string): number | undefined {
  const value = Number(textHeader(entry, name));
  return Number.isSafeInteger(value) && value >= 0 ? value : undefined;
}
