import type { Lakehouse } from '@tickberg/lakehouse';
import { Command } from 'commander';
import { systemClock } from './clock';
import { runProgram, settingsFor, withCommonOptions, type CommonOptions } from './command';
import { connect } from './connect';
import { jobPart, withHealthServer } from './health';
import { drain, runOnTrigger, type Job } from './job';
import { jobLog, type Log } from './job-log';
import { toPort } from './options';
import type { JobName, Settings } from './settings/schema';
import { triggerMs } from './settings/values';
import { shutdownSignal } from './shutdown';

export type JobFactory = (lakehouse: Lakehouse, settings: Settings, log: Log) => Job;

export interface ServiceOptions extends CommonOptions {
  readonly trigger?: string;
  readonly port?: number;
}

interface JobOptions extends ServiceOptions {
  readonly once?: boolean;
}

/** Adds the flags of a command that keeps running. */
export function withServiceOptions(command: Command): Command {
  return command
    .option('--trigger <duration>', 'how often to commit what is new (default: 5s)')
    .option('--port <port>', 'serve /health on this port of 127.0.0.1', toPort);
}

/** Makes a command run one job. The job's own app and `tickberg <job>` are both this. */
export function asJobCommand(command: Command, name: JobName, load: () => Promise<JobFactory>): Command {
  return withServiceOptions(command)
    .option('--once', 'take what is there and exit')
    .action(async () => {
      const options = command.optsWithGlobals<JobOptions>();
      const { settings } = await settingsFor(options, [
        ['--trigger', `jobs.${name}.trigger`, options.trigger],
        ['--port', 'port', options.port],
      ]);
      const log = await jobLog(settings, name);
      const lakehouse = await connect(settings);
      const job = afterPreparing(lakehouse, (await load())(lakehouse, settings, log));
      const signal = shutdownSignal(log);
      if (options.once === true) return drain(job, log, signal);
      await withHealthServer(settings.port, log, async ({ report }) => {
        log.info('started');
        await runOnTrigger(job, {
          part: jobPart(name),
          triggerMs: triggerMs(settings, name),
          signal,
          clock: systemClock,
          log,
          report,
        });
        log.info('stopped');
      });
    });
}

export function runJobApp(name: JobName, create: JobFactory): Promise<void> {
  return runProgram(asJobCommand(withCommonOptions(new Command(name)), name, () => Promise.resolve(create)));
}

/** As part of the first step, so that a catalog that is down at the start is waited for like any other fault. */
function afterPreparing(lakehouse: Lakehouse, job: Job): Job {
  return {
    async step() {
      await lakehouse.prepare();
      return job.step();
    },
  };
}
