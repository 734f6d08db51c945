import { parentPort, workerData } from 'node:worker_threads';
import { bronzeJob } from '@tickberg/bronze-job';
import { goldJob } from '@tickberg/gold-job';
import { messageOf } from '@tickberg/iceberg';
import { deliverToBronze } from '@tickberg/ingest-job';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import {
  afterPreparing,
  Bell,
  connect,
  drain,
  isRetryable,
  jobLog,
  jobPart,
  runOnTrigger,
  systemClock,
  triggerMs,
  type Job,
  type JobName,
} from '@tickberg/runtime';
import { silverJob } from '@tickberg/silver-job';
import type { FromJobs, JobsThreadData, ToJobs } from './jobs-protocol';

const BATCH_CACHE_BYTES = 24 << 20;
/** A job that is woken by the one before it looks only this often for another process's work. */
const IDLE_POLL_MS = 10_000;
const JOBS = [
  ['silver', silverJob],
  ['gold', goldJob],
  ['ohlcv', ohlcvJob],
] as const;

interface Stage {
  readonly name: JobName;
  readonly job: Job;
  readonly bell: Bell;
}

/** The body of `run`'s worker thread: every job that reads or writes tables, away from the sockets. */
export async function serveJobs(): Promise<void> {
  const { settings, isTerminal } = workerData as JobsThreadData;
  const send = (message: FromJobs): void => parentPort?.postMessage(message);
  const output = { isTerminal, write: (line: string) => send({ kind: 'log', line }) };
  const lakehouse = await connect(settings, { batchCacheBytes: BATCH_CACHE_BYTES });
  const controller = new AbortController();
  const stages = JOBS.map(([name, create]): Stage => ({
    name,
    job: create(lakehouse, settings),
    bell: new Bell(),
  }));
  if (settings.kafka.brokers.length > 0) {
    const context = { log: await jobLog(settings, 'bronze', output), signal: controller.signal, flags: {} };
    stages.unshift({ name: 'bronze', job: bronzeJob(lakehouse, settings, context), bell: new Bell() });
  }
  // A job with the trigger of the one before it starts as soon as that has committed, so delays do not add up.
  const follows = (index: number): boolean =>
    stages[index].name !== 'bronze' &&
    triggerMs(settings, stages[index].name) ===
      triggerMs(settings, index === 0 ? 'bronze' : stages[index - 1].name);
  const wake = (index: number): void => {
    if (index < stages.length && follows(index)) stages[index].bell.ring();
  };

  const deliver = deliverToBronze(lakehouse);
  parentPort?.on('message', (message: ToJobs) => {
    if (message.kind === 'stop') controller.abort();
    else {
      deliver(message.exchange, message.messages).then(
        () => {
          send({ kind: 'delivered' });
          wake(0);
        },
        (error: unknown) =>
          send({ kind: 'undelivered', message: messageOf(error), retryable: isRetryable(error) }),
      );
    }
  });

  const loops = stages.map(async ({ name, job, bell }, index) => {
    const step: Job['step'] = async () => {
      const result = await afterPreparing(lakehouse, job).step();
      if (result.counts !== undefined) wake(index + 1);
      return result;
    };
    await runOnTrigger(
      { step },
      {
        part: jobPart(name),
        triggerMs: Math.max(triggerMs(settings, name), follows(index) ? IDLE_POLL_MS : 0),
        signal: controller.signal,
        clock: systemClock,
        log: await jobLog(settings, name, output),
        report: (part, problem) => send({ kind: 'health', part, problem }),
        bell,
      },
    );
  });
  try {
    await Promise.all(loops);
    for (const stage of stages) await finish(stage);
    send({ kind: 'stopped' });
  } catch (error) {
    send({ kind: 'failed', message: messageOf(error) });
  }
}

async function finish({ name, job }: Stage): Promise<void> {
  try {
    await drain(job);
  } catch (error) {
    // What a broker has acknowledged waits there for the next start.
    if (name !== 'bronze' || !isRetryable(error)) throw error;
  } finally {
    await job.close?.();
  }
}
