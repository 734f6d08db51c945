import type { Log, Settings } from '@tickberg/runtime';
import type { Destination } from '@tickberg/schema';
import { loadKafka } from '@tickberg/transport';

/** Undefined when no broker is set. */
export async function kafkaDestination({ kafka }: Settings, log: Log): Promise<Destination | undefined> {
  if (kafka.brokers.length === 0) return undefined;
  const { KafkaDestination } = await loadKafka();
  return new KafkaDestination(kafka, log);
}
