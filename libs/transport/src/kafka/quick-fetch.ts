import type { Broker } from 'kafkajs';
import type { FetchedPartition } from './log-entry';
import { decodeRecordBatches } from './record-batches';

/** The newest that kafkajs has, which brokers speak from 2.3. */
const FETCH_VERSION = 11;

export interface FetchReply {
  readonly responses: readonly { readonly partitions: FetchedPartition[] }[];
}

type Decode = (reply: Buffer) => Promise<FetchReply>;

interface Protocol {
  readonly request: { readonly apiVersion: number };
  readonly response: { readonly decode: Decode };
}

/** How kafkajs's broker finds the code for a request. */
type Lookup = (...which: unknown[]) => (fields: unknown) => Protocol;

/** The same broker, for fetches of one partition. kafkajs's own decoding of records would be most of bronze's work. */
export function withQuickFetch(broker: Broker): Pick<Broker, 'fetch'> {
  const lookupRequest: Lookup =
    (...which) =>
    (fields) => {
      const protocol = (broker as unknown as { lookupRequest: Lookup }).lookupRequest(...which)(fields);
      if (protocol.request.apiVersion !== FETCH_VERSION) return protocol;
      const decode: Decode = (reply) => decodeFetchReply(reply, protocol.response.decode);
      return { ...protocol, response: { ...protocol.response, decode } };
    };
  return Object.assign(Object.create(broker) as Broker, { lookupRequest });
}

/** kafkajs still decodes all but the records, which come last, and all of an unusual reply. */
export async function decodeFetchReply(reply: Buffer, plainDecode: Decode): Promise<FetchReply> {
  const sizeAt = recordsSizeAt(reply);
  const messages = sizeAt === undefined ? undefined : await decodeRecordBatches(reply.subarray(sizeAt + 4));
  if (sizeAt === undefined || messages === undefined) return plainDecode(reply);
  const decoded = await plainDecode(Buffer.concat([reply.subarray(0, sizeAt)], sizeAt + 4));
  const { partitions } = decoded.responses[0];
  partitions[0] = { ...partitions[0], messages };
  return decoded;
}

/** Undefined unless the reply is about one partition of one topic. */
function recordsSizeAt(reply: Buffer): number | undefined {
  // The throttle time, an error code and the session come before the topics.
  const topicsAt = 10;
  if (reply.readInt32BE(topicsAt) !== 1) return undefined;
  const partitionsAt = topicsAt + 6 + reply.readInt16BE(topicsAt + 4);
  if (reply.readInt32BE(partitionsAt) !== 1) return undefined;
  // Its number, an error code and three offsets come before the aborted transactions, and a replica after them.
  const abortedAt = partitionsAt + 4 + 30;
  return abortedAt + 4 + 16 * Math.max(0, reply.readInt32BE(abortedAt)) + 4;
}
