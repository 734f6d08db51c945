import { CONNECTORS } from '@tickberg/exchanges';
import type { JobContext, Settings } from '@tickberg/runtime';
import { parseExchange, TOPIC_PREFIX } from '@tickberg/schema';
import { loadKafka, type GroupMember, type TopicReader } from '@tickberg/transport';
import type { Source } from './topic-intake';

/** Listing topics costs the broker every topic's metadata, so new ones are looked for only this often. */
const LISTING_MS = 10_000;

/** The topics that bronze reads, and its share of them. */
export class Subscription {
  private reader: TopicReader | undefined;
  private member: GroupMember | undefined;
  private exchangeByTopic = new Map<string, string>();
  private nextListingMs = 0;

  constructor(
    private readonly settings: Settings['kafka'],
    private readonly context: JobContext,
  ) {}

  /** Connects, and joins the group, whenever that is needed. */
  async current(): Promise<{ source: Source; exchangeByTopic: ReadonlyMap<string, string> }> {
    const { log, signal, flags } = this.context;
    const kafka = await loadKafka();
    const reader = (this.reader ??= new kafka.TopicReader(this.settings, log));
    if (Date.now() >= this.nextListingMs) await this.list(reader);
    const topics = [...this.exchangeByTopic.keys()];
    // A single pass stays out of the group and reads everything. The stored offsets keep it apart from any copy.
    if (flags.once !== true && this.member?.covers(topics) !== true) {
      await this.leave();
      this.member = await kafka.GroupMember.join(this.settings, topics, log, signal);
    }
    const { member, exchangeByTopic } = this;
    const source: Source = {
      watermarks: (topic) => reader.watermarks(topic),
      fetch: (topic, partition, offset) => reader.fetch(topic, partition, offset),
      owns: (topic, partition) => member?.owns(topic, partition) ?? true,
      publish: async (topic, claims) => (member ?? reader).publish(topic, claims),
    };
    return { source, exchangeByTopic };
  }

  /** After a fault, so that the next step trusts no connection and no list of topics. */
  async forget(): Promise<void> {
    await this.reader?.close();
    this.reader = undefined;
    this.nextListingMs = 0;
  }

  async close(): Promise<void> {
    await Promise.all([this.forget(), this.leave()]);
  }

  private async leave(): Promise<void> {
    await this.member?.leave();
    this.member = undefined;
  }

  private async list(reader: TopicReader): Promise<void> {
    const { exchange: only, once } = this.context.flags;
    const topics = await reader.topics(only ?? CONNECTORS.map(({ exchange }) => exchange));
    this.exchangeByTopic = new Map();
    for (const topic of topics.filter((name) => name.startsWith(TOPIC_PREFIX)).sort()) {
      const exchange = parseExchange(topic.slice(TOPIC_PREFIX.length));
      if (exchange !== undefined && (only?.includes(exchange) ?? true))
        this.exchangeByTopic.set(topic, exchange);
    }
    this.nextListingMs = once === true ? Infinity : Date.now() + LISTING_MS;
  }
}
