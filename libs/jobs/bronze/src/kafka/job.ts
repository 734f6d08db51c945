import type { Lakehouse } from '@tickberg/lakehouse';
import { inTurn, type Job, type JobContext, type Settings, type StepResult } from '@tickberg/runtime';
import { SchemaRegistry } from '@tickberg/transport';
import { Subscription } from './subscription';
import { TopicIntake } from './topic-intake';
import { WriterSchemas } from './writer-schemas';

/** An intake for each topic of the subscription. */
export function kafkaJob(lakehouse: Lakehouse, kafka: Settings['kafka'], context: JobContext): Job {
  const { log, flags } = context;
  const { schema_registry_url: url, skip_lost: skipsLost } = kafka;
  const schemas = url === undefined ? undefined : new WriterSchemas(new SchemaRegistry(url));
  const subscription = new Subscription(kafka, context);
  const intakes = new Map<string, TopicIntake>();

  async function step(): Promise<StepResult> {
    const { source, exchangeByTopic } = await subscription.current();
    for (const [topic, exchange] of exchangeByTopic) {
      if (intakes.has(topic)) continue;
      const goal = flags.once === true ? await source.watermarks(topic) : undefined;
      intakes.set(topic, new TopicIntake(lakehouse, { topic, exchange, log, goal, skipsLost, schemas }));
    }
    const current = [...intakes].filter(([topic]) => exchangeByTopic.has(topic));
    return inTurn(current, ([, intake]) => intake.step(source));
  }

  return {
    step: () =>
      step().catch(async (error: unknown) => {
        await subscription.forget();
        throw error;
      }),
    close: () => subscription.close(),
  };
}
