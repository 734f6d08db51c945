import { messageOf } from '@tickberg/iceberg';
import type { Log } from '@tickberg/runtime';
import type { Admin, Cluster } from 'kafkajs';
import { assignBySubscription } from './assigner';
import { Client } from './client';
import type { KafkaSettings } from './failure';
import type { Claim } from './group-member';
import { entriesOf, type LogEntry } from './log-entry';
import { withQuickFetch, type FetchReply } from './quick-fetch';
import { ensureTopics } from './topics';

/** As stored, so perhaps twenty times this once decompressed. A larger batch still comes, alone. */
const FETCH_BYTES = 256 << 10;
const READ_COMMITTED = 1;

export interface Watermarks {
  readonly partition: number;
  /** The first offset that it still has, and the one after the last that can be read. */
  readonly low: number;
  readonly high: number;
}

export interface PartitionLog {
  /** Some entries, in order, from the first at or after the offset. */
  fetch(topic: string, partition: number, offset: number): Promise<LogEntry[]>;
}

/**
 * Reads partitions from the offsets that it is given, when it is asked. kafkajs's consumer loop keeps a position
 * of its own, fetches ahead, and moves without telling when that position is out of range.
 */
export class TopicReader implements PartitionLog {
  private readonly client: Client;
  private readonly admin: Admin;
  private readonly cluster: Cluster;

  constructor(
    settings: KafkaSettings,
    private readonly log: Log,
  ) {
    this.client = new Client(settings, log);
    this.admin = this.client.kafka.admin();
    this.cluster = clusterOf(this.client);
  }

  /** Every topic, after making those of the venues that have none. */
  topics(exchanges: readonly string[]): Promise<string[]> {
    return ensureTopics(this.client, this.admin, exchanges);
  }

  watermarks(topic: string): Promise<Watermarks[]> {
    const { cluster } = this;
    return this.client.ask(async () => {
      await cluster.connect();
      await cluster.addTargetTopic(topic);
      await cluster.refreshMetadata();
      const partitions = cluster
        .findTopicPartitionMetadata(topic)
        .map(({ partitionId }) => ({ partition: partitionId }));
      const offsetsAt = async (fromBeginning: boolean): Promise<Map<number, number>> => {
        const [found] = await cluster.fetchTopicsOffset([{ topic, partitions, fromBeginning }]);
        return new Map(found.partitions.map(({ partition, offset }) => [partition, Number(offset)]));
      };
      const lows = await offsetsAt(true);
      const highs = await offsetsAt(false);
      return partitions.map(({ partition }) => {
        const [low, high] = [lows.get(partition), highs.get(partition)];
        if (low === undefined || high === undefined) throw new Error(leaderless(topic, partition));
        return { partition, low, high };
      });
    });
  }

  /** After `watermarks`, which finds the leaders. */
  fetch(topic: string, partition: number, offset: number): Promise<LogEntry[]> {
    return this.client.ask(async () => {
      const [nodeId] = Object.keys(this.cluster.findLeaderForPartitions(topic, [partition]));
      if (nodeId === undefined) throw new Error(leaderless(topic, partition));
      const broker = await this.cluster.findBroker({ nodeId });
      const { responses } = (await withQuickFetch(broker).fetch({
        isolationLevel: READ_COMMITTED,
        maxWaitTime: 0,
        maxBytes: FETCH_BYTES,
        topics: [{ topic, partitions: [{ partition, fetchOffset: String(offset), maxBytes: FETCH_BYTES }] }],
      })) as FetchReply;
      // A broker that is throttling us answers with nothing, which must not pass for the end of the partition.
      if (responses.length === 0) throw new Error('it is throttling this client');
      // A batch comes whole, even when the offset is in its middle.
      return entriesOf(responses[0].partitions[0]).filter((entry) => entry.offset >= offset);
    });
  }

  /** For lag monitors only. A group takes offsets from outside only while it has no members. */
  async publish(topic: string, claims: readonly Claim[]): Promise<void> {
    const groupId = this.client.settings.group;
    const partitions = claims.map(({ partition, offset }) => ({ partition, offset: String(offset) }));
    await this.client
      .ask(async () => {
        const coordinator = await this.cluster.findGroupCoordinator({ groupId });
        await coordinator.offsetCommit({
          groupId,
          groupGenerationId: -1,
          memberId: '',
          topics: [{ topic, partitions }],
        });
      })
      .catch((error: unknown) => this.log.debug(`the group's offsets stay behind: ${messageOf(error)}`));
  }

  close(): Promise<void> {
    return this.client.close();
  }
}

/** kafkajs hands out its `Cluster` only to a consumer's assigners. This consumer is never run. */
function clusterOf({ kafka, settings }: Client): Cluster {
  const clusters: Cluster[] = [];
  kafka.consumer({
    groupId: settings.group,
    allowAutoTopicCreation: false,
    partitionAssigners: [
      (parts) => {
        clusters.push(parts.cluster);
        return assignBySubscription(parts);
      },
    ],
  });
  return clusters[0];
}

function leaderless(topic: string, partition: number): string {
  return `partition ${partition} of ${topic} has no leader`;
}
