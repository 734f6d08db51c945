import { AVRO_FORMAT, schemaIdOf } from './avro/trade-v2';
import { DIALECTS, framesFormatOf } from './formats';
import { Sample } from './sample';

const FRAMES = DIALECTS.map((dialect) => ({ exchange: dialect.exchange, format: framesFormatOf(dialect) }));
const SAMPLE_BYTES = 4096;

/** The name of the format of a message on a venue's topic that does not state one. */
export function formatOfMessage(bytes: Buffer, exchange: string): string {
  if (schemaIdOf(bytes) !== undefined) return AVRO_FORMAT;
  // A venue's own dialect rejects another's trades, which that other dialect would let pass as this venue's.
  const own = FRAMES.find((frames) => frames.exchange === exchange);
  if (own !== undefined) return own.format.name;
  const sample = new Sample(bytes.subarray(0, SAMPLE_BYTES));
  const scores = FRAMES.map(({ format }) => format.recognise(sample)?.score ?? 0);
  // When none knows the bytes, any will do to count them as no trade or send them to the DLQ.
  return FRAMES[scores.indexOf(Math.max(...scores))].format.name;
}
