import { asTradeV2, TRADE_V2_SCHEMA, TRADE_V2_SUBJECT } from '@tickberg/exchanges';
import type { Log, Settings } from '@tickberg/runtime';
import type { Destination } from '@tickberg/schema';
import { loadKafka, SchemaRegistry, type Encode } from '@tickberg/transport';

/** Undefined when no broker is set. */
export async function kafkaDestination({ kafka }: Settings, log: Log): Promise<Destination | undefined> {
  if (kafka.brokers.length === 0) return undefined;
  const { KafkaDestination } = await loadKafka();
  return new KafkaDestination(kafka, log, kafka.encoding === 'avro' ? avroEncoder(kafka) : undefined);
}

/** The registry is asked as part of a delivery, so that one that is down is waited for as a broker is. */
function avroEncoder({ schema_registry_url: url, schema_id }: Settings['kafka']): () => Promise<Encode> {
  let knownId: number | undefined;
  return async () => {
    const schemaId = (knownId ??=
      url === undefined
        ? schema_id
        : await new SchemaRegistry(url).register(TRADE_V2_SUBJECT, TRADE_V2_SCHEMA));
    return (message) => asTradeV2(message, schemaId);
  };
}
