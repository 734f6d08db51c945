import type { Log } from '@tickberg/runtime';
import type { Destination, Message } from '@tickberg/schema';
import type { Message as KafkaMessage } from 'kafkajs';
import { headersOf } from '../headers';
import { isFault, type KafkaSettings } from './failure';
import { TopicProducer } from './producer';

/** A send may all go to one partition, where a broker's usual limit for a batch is 1 MB. */
const SEND_BYTES = 900_000;
const RECORD_OVERHEAD_BYTES = 200;
/** After these a producer's sequence numbers are of no more use, or its topic has to be made again. */
const PRODUCER_IS_SPENT = /SEQUENCE|PRODUCER|UNKNOWN_TOPIC|MetadataNotLoaded/;

/** The Kafka messages that stand for one of ours. */
export type Encode = (message: Message) => readonly Message[];

interface Send {
  readonly exchange: string;
  readonly sources: readonly Message[];
  readonly messages: KafkaMessage[];
}

/** Each venue's messages to its topic, keyed by symbol. */
export class KafkaDestination implements Destination {
  readonly name = 'kafka';
  readonly flushMs = 100;
  readonly maxBatchBytes = 4 << 20;
  private producer: TopicProducer;
  /** A delivery that fails comes again whole, and perhaps longer. These two keep it from repeating a message. */
  private readonly acknowledged = new WeakSet<Message>();
  private unconfirmed: Send | undefined;

  constructor(
    private readonly settings: KafkaSettings,
    private readonly log: Log,
    private readonly encoder: () => Promise<Encode> = () => Promise.resolve((message) => [message]),
  ) {
    this.producer = new TopicProducer(settings, log);
  }

  async open(exchange: string): Promise<void> {
    await this.encoder();
    await this.producer.open(exchange);
  }

  async deliver(exchange: string, messages: readonly Message[]): Promise<void> {
    const encode = await this.encoder();
    if (this.unconfirmed !== undefined) await this.send(this.unconfirmed);
    const unsent = messages.filter((message) => !this.acknowledged.has(message));
    for (const send of sendsOf(exchange, unsent, encode)) await this.send(send);
  }

  close(): Promise<void> {
    return this.producer.close();
  }

  private async send(send: Send): Promise<void> {
    this.unconfirmed = send;
    try {
      if (send.messages.length > 0) await this.producer.send(send.exchange, send.messages);
    } catch (error) {
      if (isFault(error, PRODUCER_IS_SPENT)) {
        await this.producer.close();
        this.producer = new TopicProducer(this.settings, this.log);
      }
      throw error;
    }
    this.unconfirmed = undefined;
    for (const source of send.sources) this.acknowledged.add(source);
  }
}

function* sendsOf(exchange: string, sources: readonly Message[], encode: Encode): Generator<Send> {
  let send = { exchange, sources: [] as Message[], messages: [] as KafkaMessage[] };
  let sendBytes = 0;
  for (const source of sources) {
    const encoded = encode(source);
    const bytes = encoded.reduce((sum, message) => sum + sizeOf(message), 0);
    if (sendBytes + bytes > SEND_BYTES && sendBytes > 0) {
      yield send;
      send = { exchange, sources: [], messages: [] };
      sendBytes = 0;
    }
    send.sources.push(source);
    for (const message of encoded) send.messages.push(kafkaMessageOf(message));
    sendBytes += bytes;
  }
  yield send;
}

function sizeOf({ bytes, context }: Message): number {
  return bytes.length + (context?.length ?? 0) + RECORD_OVERHEAD_BYTES;
}

function kafkaMessageOf(message: Message): KafkaMessage {
  const { buffer, byteOffset, byteLength } = message.bytes;
  return {
    key: message.symbol,
    value: Buffer.from(buffer, byteOffset, byteLength),
    headers: headersOf(message),
  };
}
