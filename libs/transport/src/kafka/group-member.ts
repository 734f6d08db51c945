import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@tickberg/iceberg';
import type { Log } from '@tickberg/runtime';
import type { Consumer } from 'kafkajs';
import { assignBySubscription } from './assigner';
import { Client } from './client';
import { isSettling, kafkaFailure, type KafkaSettings } from './failure';

/** The least that a broker allows by default, and so how long a dead copy keeps its partitions. */
const SESSION_MS = 6000;
const HEARTBEAT_MS = 500;
const JOIN_TRIES = 20;
const JOIN_PAUSE_MS = 250;

/** The offset of the next message to read from a partition. */
export interface Claim {
  readonly partition: number;
  readonly offset: number;
}

/**
 * A place in the consumer group, which says which partitions are ours to read. It fetches nothing, so its
 * heartbeats never wait for a commit. A share that is out of date wastes some work and can do no harm.
 */
export class GroupMember {
  private readonly client: Client;
  private readonly consumer: Consumer;
  private share: Partial<Record<string, number[]>> = {};
  private crash: Error | undefined;

  private constructor(
    settings: KafkaSettings,
    private readonly topics: readonly string[],
    private readonly log: Log,
  ) {
    this.client = new Client(settings, log);
    this.consumer = this.client.kafka.consumer({
      groupId: settings.group,
      partitionAssigners: [assignBySubscription],
      sessionTimeout: SESSION_MS,
      rebalanceTimeout: 2 * SESSION_MS,
      heartbeatInterval: HEARTBEAT_MS,
      maxWaitTimeInMs: HEARTBEAT_MS / 2,
      metadataMaxAge: 30_000,
      allowAutoTopicCreation: false,
      // It would restart after only some crashes. The owner joins again after any.
      retry: { retries: 3, restartOnFailure: () => Promise.resolve(false) },
    });
    this.consumer.on(this.consumer.events.CRASH, ({ payload }) => (this.crash = payload.error));
    this.consumer.on(this.consumer.events.GROUP_JOIN, ({ payload }) => {
      this.consumer.pause(topics.map((topic) => ({ topic })));
      this.share = payload.memberAssignment;
      log.info({ group: settings.group, partitions: Object.values(this.share).flat().length }, 'assigned');
    });
  }

  /** Resolves once it has its share, or with none when the signal aborts. */
  static async join(
    settings: KafkaSettings,
    topics: readonly string[],
    log: Log,
    signal: AbortSignal,
  ): Promise<GroupMember> {
    for (let tries = 1; ; tries++) {
      const member = new GroupMember(settings, topics, log);
      try {
        await member.start(signal);
        return member;
      } catch (error) {
        await member.leave();
        if (!isSettling(error) || tries === JOIN_TRIES) throw kafkaFailure(settings, error);
        await sleep(JOIN_PAUSE_MS);
      }
    }
  }

  /** Whether it is still in the group, and for just these topics. */
  covers(topics: readonly string[]): boolean {
    return this.crash === undefined && topics.join() === this.topics.join();
  }

  owns(topic: string, partition: number): boolean {
    return this.share[topic]?.includes(partition) ?? false;
  }

  /** For lag monitors only, so nothing waits for it. */
  publish(topic: string, claims: readonly Claim[]): void {
    this.consumer
      .commitOffsets(claims.map(({ partition, offset }) => ({ topic, partition, offset: String(offset) })))
      .catch((error: unknown) => this.log.debug(`the group's offsets stay behind: ${messageOf(error)}`));
  }

  leave(): Promise<void> {
    return this.client.close(this.consumer.disconnect());
  }

  private async start(signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    await this.client.ask(async () => {
      await this.consumer.connect();
      await this.consumer.subscribe({ topics: [...this.topics] });
    });
    const joining = new AbortController();
    await Promise.race([
      this.consumer.run({ autoCommit: false, eachBatch: () => Promise.resolve() }),
      signal.aborted || once(signal, 'abort', { signal: joining.signal }),
    ]).finally(() => joining.abort());
    if (this.crash !== undefined) throw this.crash;
  }
}
