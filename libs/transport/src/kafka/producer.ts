import type { Log } from '@tickberg/runtime';
import { topicOf } from '@tickberg/schema';
import kafkajs, { type Admin, type Message, type Producer } from 'kafkajs';
import { Client } from './client';
import type { KafkaSettings } from './failure';
import { ensureTopics } from './topics';

/** One idempotent producer: one producer id, and the sequence numbers that go with it. */
export class TopicProducer {
  private readonly client: Client;
  private readonly admin: Admin;
  private readonly producer: Producer;
  private readonly opened = new Set<string>();
  private inFlight: Promise<unknown> | undefined;

  constructor(settings: KafkaSettings, log: Log) {
    this.client = new Client(settings, log);
    this.admin = this.client.kafka.admin();
    this.producer = this.client.kafka.producer({
      idempotent: true,
      maxInFlightRequests: 1,
      allowAutoTopicCreation: false,
      // Java's, so that a symbol keeps its partition whoever produces it.
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    });
  }

  async open(exchange: string): Promise<void> {
    if (this.opened.has(exchange)) return;
    await ensureTopics(this.client, this.admin, [exchange]);
    await this.client.ask(() => this.producer.connect());
    this.opened.add(exchange);
  }

  /**
   * Resolves once every replica in sync has them. After a failure the next call must be the same: the broker knows
   * a repeat only by its sequence numbers, and would take other messages under those numbers for one.
   */
  async send(exchange: string, messages: Message[]): Promise<void> {
    await this.open(exchange);
    const record = {
      topic: topicOf(exchange),
      messages,
      acks: -1,
      compression: kafkajs.CompressionTypes.GZIP,
    };
    // A send that we have stopped waiting for is still under way, so it is waited for again.
    await this.client.ask(
      () => (this.inFlight ??= this.producer.send(record).finally(() => (this.inFlight = undefined))),
    );
  }

  close(): Promise<void> {
    return this.client.close();
  }
}
