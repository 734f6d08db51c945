import type { Lakehouse } from '@tickberg/lakehouse';
import { hasBroker, type Job, type JobContext, type Settings } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import { kafkaJob } from './kafka/job';
import { kinesisJob } from './kinesis/job';

/** Kafka or Kinesis to bronze, one row for each message. */
export function bronzeJob(lakehouse: Lakehouse, settings: Settings, context: JobContext): Job {
  if (!hasBroker(settings)) {
    throw new TickbergError(
      'usage',
      'The bronze job reads from Kafka or Kinesis, and neither kafka.brokers nor kinesis.stream is set. ' +
        'With no broker, import, run and ingest write bronze themselves.',
    );
  }
  const { stream } = settings.kinesis;
  return stream === undefined
    ? kafkaJob(lakehouse, settings.kafka, context)
    : kinesisJob(lakehouse, stream, settings.exchanges, context);
}
