import { asTradeV2, TRADE_V2_SCHEMA, TRADE_V2_SUBJECT } from '@tickberg/exchanges';
import { systemClock, type Log, type Settings } from '@tickberg/runtime';
import type { Destination } from '@tickberg/schema';
import { loadKafka, loadKinesis, SchemaRegistry, streamsOf, type Encode } from '@tickberg/transport';
import { configuredVenues } from './venue';

/** Kafka or Kinesis. Undefined when neither is set. */
export async function brokerDestination(settings: Settings, log: Log): Promise<Destination | undefined> {
  const { kafka, kinesis } = settings;
  if (kinesis.stream !== undefined) {
    const exchanges = configuredVenues(settings).map(({ connector }) => connector.exchange);
    const streams = streamsOf(kinesis.stream, exchanges);
    return new (await loadKinesis()).KinesisDestination(streams, log, systemClock);
  }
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
