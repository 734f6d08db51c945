import { setTimeout as sleep } from 'node:timers/promises';
import { topicOf } from '@tickberg/schema';
import type { Admin } from 'kafkajs';
import type { Client } from './client';

const LISTING_TRIES = 50;
const LISTING_PAUSE_MS = 100;

/** Makes those of the venues' topics that are missing, and gives the name of every topic. */
export function ensureTopics(client: Client, admin: Admin, exchanges: readonly string[]): Promise<string[]> {
  const { partitions, replication_factor: replicationFactor } = client.settings;
  return client.ask(async () => {
    await admin.connect();
    // A broker lists a topic a moment after the controller has made it.
    for (let tries = 0; tries < LISTING_TRIES; tries++) {
      const existing = await admin.listTopics();
      const topics = exchanges
        .filter((exchange) => !existing.includes(topicOf(exchange)))
        .map((exchange) => ({
          topic: topicOf(exchange),
          numPartitions: exchange === 'BINANCE' ? partitions.binance : partitions.others,
          replicationFactor,
        }));
      if (topics.length === 0) return existing;
      await admin.createTopics({ topics, waitForLeaders: false });
      await sleep(LISTING_PAUSE_MS);
    }
    throw new Error('it does not list the topics that it has made');
  });
}
