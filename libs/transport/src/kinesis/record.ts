import { gunzipSync, gzipSync } from 'node:zlib';
import { isLiveSource, parseMarket, spellMarket, type Message, type RecordContext } from '@tickberg/schema';
import { headersOf, type Received } from '../headers';

// Kinesis has no headers. A frame needs none, and is a record as it is. Anything else is wrapped: the mark,
// Kafka's headers as a line of JSON, and the bytes with gzip.

const MARK = Buffer.from('tickberg/1 ');
/** With its partition key. A stream takes more only if it has been told to. */
export const MAX_RECORD_BYTES = 1 << 20;
const MAX_UNWRAPPED_BYTES = 128 << 20;
/** A key cannot be empty. */
const NO_SYMBOL = 'unknown';

export interface StreamRecord {
  readonly PartitionKey: string;
  readonly Data: Uint8Array;
}

export type Content = Pick<Received, 'value' | 'headers'>;

export function sizeOf({ PartitionKey, Data }: StreamRecord): number {
  return Buffer.byteLength(PartitionKey) + Data.length;
}

export function streamRecordOf(message: Message): StreamRecord {
  if (isLiveSource(message.topic) && !isMarked(message.bytes)) {
    const frame = { PartitionKey: keyOfFrame(message), Data: message.bytes };
    if (sizeOf(frame) <= MAX_RECORD_BYTES) return frame;
  }
  const headers = Buffer.from(`${JSON.stringify(headersOf(message))}\n`);
  return {
    PartitionKey: message.symbol || NO_SYMBOL,
    Data: Buffer.concat([MARK, headers, gzipSync(message.bytes)]),
  };
}

/** A record that only looks wrapped is given as it is, and so ends in the DLQ. */
export function contentOf({ PartitionKey, Data }: StreamRecord): Content {
  const value = Buffer.from(Data.buffer, Data.byteOffset, Data.length);
  const context = PartitionKey.includes('/') ? JSON.stringify({ pairs: [PartitionKey] }) : null;
  return (isMarked(value) ? unwrapped(value) : undefined) ?? { value, headers: { context } };
}

/** The symbol, with a `/` in it for the rare market whose base and quote silver would otherwise guess wrong. */
function keyOfFrame({ symbol, exchange, context }: Message): string {
  const pair = context === null ? undefined : (JSON.parse(context) as RecordContext).pairs?.[0];
  const guess = parseMarket(symbol, exchange);
  return pair === undefined || (guess && spellMarket(guess)) === pair ? symbol || NO_SYMBOL : pair;
}

function isMarked(bytes: Uint8Array): boolean {
  return MARK.equals(bytes.subarray(0, MARK.length));
}

function unwrapped(bytes: Buffer): Content | undefined {
  const end = bytes.indexOf('\n');
  try {
    const given = JSON.parse(bytes.toString('utf8', MARK.length, end)) as object;
    return {
      headers: Object.fromEntries(Object.entries(given).map(([name, text]) => [name, String(text)])),
      value: gunzipSync(bytes.subarray(end + 1), { maxOutputLength: MAX_UNWRAPPED_BYTES }),
    };
  } catch {
    return undefined;
  }
}
