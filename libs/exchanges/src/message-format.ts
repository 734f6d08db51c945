import { AVRO_FORMAT, schemaIdOf } from './avro/trade-v2';
import { CONNECTORS } from './connectors';
import { Sample } from './sample';

const SAMPLE_BYTES = 4096;

/** The name of the format of a message on a venue's topic that does not state one. */
export function formatOfMessage(bytes: Buffer, exchange: string): string {
  if (schemaIdOf(bytes) !== undefined) return AVRO_FORMAT;
  // A venue's own dialect rejects another's trades, which that other dialect would let pass as this venue's.
  const own = CONNECTORS.find((connector) => connector.exchange === exchange);
  if (own !== undefined) return own.socket.format.name;
  const sample = new Sample(bytes.subarray(0, SAMPLE_BYTES));
  const scores = CONNECTORS.map(({ socket }) => socket.format.recognise(sample)?.score ?? 0);
  // When none knows the bytes, any will do to count them as no trade or send them to the DLQ.
  return CONNECTORS[scores.indexOf(Math.max(...scores))].socket.format.name;
}
