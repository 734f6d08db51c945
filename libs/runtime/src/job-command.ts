import type { Lakehouse } from '@tickberg/lakehouse';
import { Command } from 'commander';
import { Bell } from './bell';
import { systemClock } from './clock';
import { runProgram, settingsFor, withCommonOptions, type CommonOptions } from './command';
import { connect } from './connect';
import { keepHeapTight, looseWhileBehind } from './heap';
import { drain, runOnTrigger, type Job } from './job';
import { JOB_FLAGS, type JobFlags } from './job-flags';
import { jobLog, type Log } from './job-log';
import { jobPart } from './monitor/health';
import { Monitor } from './monitor/monitor';
import { Pulse } from './monitor/pulse';
import { toPort } from './options';
import type { JobName, Settings } from './settings/schema';
import { triggerMs } from './settings/values';
import { shutdownSignal } from './shutdown';

/** Enough for a job to find the files that it has just written. */
const BATCH_CACHE_BYTES = 8 << 20;

/** How a job is being run, when it is run by itself or on a trigger. */
export interface JobContext {
  readonly log: Log;
  readonly signal: AbortSignal;
  readonly flags: JobFlags;
  /** Asks for a step before the next trigger. */
  readonly wake?: () => void;
  /** For a job that can wait, to await between its batches when others share its thread. */
  readonly giveWay?: () => Promise<void>;
}

export type JobFactory = (lakehouse: Lakehouse, settings: Settings, context: JobContext) => Job;

export interface ServiceOptions extends CommonOptions {
  readonly trigger?: string;
  readonly port?: number;
}

/** What a command's help says of these flags, where it differs from a job's. */
export interface ServiceHelp {
  readonly defaultTrigger?: string;
  readonly port?: string;
}

/** Adds the flags of a command that keeps running. */
export function withServiceOptions(
  command: Command,
  { defaultTrigger = '5s', port = 'serve /health and /metrics on this port' }: ServiceHelp = {},
): Command {
  return command
    .option('--trigger <duration>', `how often to commit what is new (default: ${defaultTrigger})`)
    .option('--port <port>', port, toPort);
}

/** Makes a command run one job. The job's own app and `tickberg <job>` are both this. */
export function asJobCommand(command: Command, name: JobName, load: () => Promise<JobFactory>): Command {
  const help = name === 'maintenance' ? { defaultTrigger: '1m' } : {};
  withServiceOptions(command, help).option('--once', 'take what is there and exit');
  return JOB_FLAGS[name](command).action(async () => {
    const flags = command.optsWithGlobals<ServiceOptions & JobFlags>();
    const { settings } = await settingsFor(flags, [
      ['--trigger', `jobs.${name}.trigger`, flags.trigger],
      ['--port', 'port', flags.port],
      ['--skip-lost', 'kafka.skip_lost', flags.skipLost],
    ]);
    const log = await jobLog(settings, name);
    const signal = shutdownSignal(log);
    const monitor = new Monitor(settings);
    const lakehouse = await connect(settings, {
      batchCacheBytes: BATCH_CACHE_BYTES,
      onCommit: monitor.onCommit,
    });
    const [pulse, bell] = [new Pulse(jobPart(name), monitor.progress), new Bell()];
    const context = { log, signal, flags, wake: () => bell.ring(), report: monitor.report };
    const job = (await load())(pulse.through(lakehouse), settings, context);
    const prepared = afterPreparing(lakehouse, job);
    try {
      if (flags.once === true || job.isFinite === true) await drain(prepared, log, signal);
      else {
        keepHeapTight();
        // Maintenance has several steps in any pass, and nothing waits for it.
        const running = pulse.around(name === 'maintenance' ? prepared : looseWhileBehind(prepared));
        await monitor.serve({ lakehouse, jobs: [name], log }, async () => {
          log.info('started');
          await runOnTrigger(running, {
            part: jobPart(name),
            triggerMs: triggerMs(settings, name),
            signal,
            clock: systemClock,
            log,
            report: monitor.report,
            bell,
          });
        });
      }
    } finally {
      await job.close?.();
    }
  });
}

export function runJobApp(name: JobName, create: JobFactory): Promise<void> {
  return runProgram(asJobCommand(withCommonOptions(new Command(name)), name, () => Promise.resolve(create)));
}

/** As part of the first step, so that a catalog that is down at the start is waited for like any other fault. */
export function afterPreparing(lakehouse: Lakehouse, job: Job): Job {
  return {
    async step() {
      await lakehouse.prepare();
      return job.step();
    },
  };
}
