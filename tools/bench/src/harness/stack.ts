import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { eventually, STACK_BROKER, WORKSPACE_ROOT } from '@tickberg/testkit';
import kafkajs, { type Admin } from 'kafkajs';
import { note } from '../report';
import { needFreeDisk } from './folders';
import { measure } from './watched';

const SCRIPT = `${WORKSPACE_ROOT}/tools/stack/stack.sh`;
/** Kafka's log and three warehouses of 5 million trades. */
const STACK_BYTES = 3e9;
const TOPIC_PREFIX = 'market.crypto.trades.';
export const BINANCE_TOPIC = `${TOPIC_PREFIX}binance`;
/** As many as the product gives it. */
const PARTITIONS = 40;

type Service = 'postgres' | 's3' | 'catalog' | 'kafka' | 'trino';

const stack = async (...args: string[]): Promise<string> =>
  (await measure('stack.sh', [SCRIPT, ...args])).stdout;

/** Starts those that are not running. They, and only they, are stopped when the benchmark ends. */
export async function needServices(...services: Service[]): Promise<void> {
  await stack('install');
  needFreeDisk(STACK_BYTES, process.env.STACK_DIR ?? tmpdir());
  // With another profile or a session token, the AWS SDK would not use the stack's credentials.
  for (const name of Object.keys(process.env))
    if (name.startsWith('AWS_')) Reflect.deleteProperty(process.env, name);
  for (const [, name, value] of (await stack('env')).matchAll(/^export (AWS_\w+)=(.*)$/gm))
    process.env[name] = value;
  const running = (await stack('running')).split('\n').filter(Boolean);
  const missing = services.filter((service) => !running.includes(service));
  if (missing.length === 0) return;
  process.on('exit', () => stop(missing));
  note(`starting ${missing.join(', ')}`);
  await stack('up', ...missing);
}

function stop(services: readonly Service[]): void {
  for (const service of services) spawnSync(SCRIPT, ['kill', service], { stdio: 'inherit' });
  // Only `down` deletes the data, but it would stop anyone's services.
  if (spawnSync(SCRIPT, ['running']).stdout.length === 0) spawnSync(SCRIPT, ['down'], { stdio: 'inherit' });
}

/** The product's topics have fixed names, so the work gets them new, and only where nobody else has them. */
export async function withNewTopics<Outcome>(work: () => Promise<Outcome>): Promise<Outcome> {
  await withAdmin(async (admin) => {
    const taken = await tradeTopics(admin);
    if (taken.length > 0) {
      throw new Error(
        `Kafka at ${STACK_BROKER} already has ${taken.join(', ')}. Delete them, or run npm run stack:down.`,
      );
    }
    await admin.createTopics({
      topics: [{ topic: BINANCE_TOPIC, numPartitions: PARTITIONS }],
      waitForLeaders: false,
    });
    await eventually(() => admin.fetchTopicOffsets(BINANCE_TOPIC));
  });
  try {
    return await work();
  } finally {
    await withAdmin(async (admin) => {
      await admin.deleteTopics({ topics: await tradeTopics(admin), timeout: 30_000 });
      await eventually(async () => {
        if ((await tradeTopics(admin)).length > 0) throw new Error('Kafka has not deleted the topics.');
      });
    });
  }
}

async function tradeTopics(admin: Admin): Promise<string[]> {
  return (await admin.listTopics()).filter((topic) => topic.startsWith(TOPIC_PREFIX));
}

async function withAdmin(work: (admin: Admin) => Promise<void>): Promise<void> {
  const admin = new kafkajs.Kafka({ brokers: [STACK_BROKER], logLevel: kafkajs.logLevel.NOTHING }).admin();
  await admin.connect();
  await work(admin).finally(() => admin.disconnect());
}
