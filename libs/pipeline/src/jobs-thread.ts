import { parentPort, workerData } from 'node:worker_threads';
import { bronzeJob } from '@tickberg/bronze-job';
import { goldJob } from '@tickberg/gold-job';
import { messageOf } from '@tickberg/iceberg';
import { deliverToBronze } from '@tickberg/ingest-job';
import { maintenanceJob } from '@tickberg/maintenance-job';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import {
  afterPreparing,
  Bell,
  connect,
  drain,
  durationMs,
  hasBroker,
  isRetryable,
  jobLog,
  jobPart,
  Pulse,
  runOnTrigger,
  systemClock,
  triggerMs,
  type HealthReport,
  type Job,
  type JobName,
  type Log,
  type ProgressReport,
} from '@tickberg/runtime';
import { signalsJob } from '@tickberg/signals-job';
import { silverJob } from '@tickberg/silver-job';
import { THREAD_PART, type FromJobs, type JobsThreadData, type ToJobs } from './jobs-protocol';
import { RightOfWay } from './right-of-way';

const BATCH_CACHE_BYTES = 24 << 20;
/** A job that is woken by the one before it looks only this often for another process's work. */
const IDLE_POLL_MS = 10_000;
/** Each with the job whose commits it takes. */
const JOBS = [
  ['bronze', bronzeJob, undefined],
  ['silver', silverJob, 'bronze'],
  ['gold', goldJob, 'silver'],
  ['ohlcv', ohlcvJob, 'gold'],
  ['signals', signalsJob, 'gold'],
  ['maintenance', maintenanceJob, undefined],
] as const;

interface Stage {
  readonly name: JobName;
  /** The job at whose commits it starts. */
  readonly follows: JobName | undefined;
  readonly job: Job;
  readonly bell: Bell;
  readonly pulse: Pulse;
  readonly log: Log;
}

/** The body of `run`'s worker thread: every job that reads or writes tables, away from the sockets. */
export async function serveJobs(): Promise<void> {
  const { settings, isTerminal } = workerData as JobsThreadData;
  const send = (message: FromJobs): void => parentPort?.postMessage(message);
  const output = { isTerminal, write: (line: string) => send({ kind: 'log', line }) };
  const progress: ProgressReport = (part, hasMore) => send({ kind: 'progress', part, hasMore });
  const report: HealthReport = (part, problem) => send({ kind: 'health', part, problem });
  setInterval(() => progress(THREAD_PART, true), durationMs(settings.stuck_after) / 4).unref();
  const lakehouse = await connect(settings, {
    batchCacheBytes: BATCH_CACHE_BYTES,
    onCommit: (attempt) => send({ kind: 'commit', attempt }),
  });
  const controller = new AbortController();
  const rightOfWay = new RightOfWay(systemClock);
  const giveWay = (): Promise<void> => rightOfWay.giveWay();
  const stages: Stage[] = [];
  for (const [name, create, source] of JOBS) {
    if (name === 'bronze' && !hasBroker(settings)) continue;
    const [bell, pulse] = [new Bell(), new Pulse(jobPart(name), progress)];
    const log = await jobLog(settings, name, output);
    const context = { log, signal: controller.signal, flags: {}, wake: () => bell.ring(), giveWay, report };
    // A job with the trigger of its source starts as soon as that has committed, so delays do not add up.
    const follows = source && triggerMs(settings, name) === triggerMs(settings, source) ? source : undefined;
    stages.push({
      name,
      follows,
      job: create(pulse.through(lakehouse), settings, context),
      bell,
      pulse,
      log,
    });
  }
  const wakeAfter = (source: JobName): void => {
    for (const { follows, bell } of stages) if (follows === source) bell.ring();
  };

  const deliver = deliverToBronze(lakehouse);
  parentPort?.on('message', (message: ToJobs) => {
    if (message.kind === 'stop') controller.abort();
    else {
      const { exchange, messages } = message;
      rightOfWay
        .urgently(() => deliver(exchange, messages))
        .then(
          () => {
            send({ kind: 'delivered' });
            wakeAfter('bronze');
          },
          (error: unknown) =>
            send({ kind: 'undelivered', message: messageOf(error), retryable: isRetryable(error) }),
        );
    }
  });

  const loops = stages.map(async ({ name, follows, job, bell, pulse, log }) => {
    const step: Job['step'] = async () => {
      const result = await afterPreparing(lakehouse, job).step();
      if (result.counts !== undefined) wakeAfter(name);
      return result;
    };
    const inOrder = name === 'maintenance' ? step : () => rightOfWay.urgently(step);
    await runOnTrigger(pulse.around({ step: inOrder }), {
      part: jobPart(name),
      triggerMs: Math.max(triggerMs(settings, name), follows === undefined ? 0 : IDLE_POLL_MS),
      signal: controller.signal,
      clock: systemClock,
      log,
      report,
      bell,
    });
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
