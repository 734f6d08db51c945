import type { Lakehouse } from '@tickberg/lakehouse';
import { Command } from 'commander';
import { systemClock } from './clock';
import { runProgram, settingsFor, withCommonOptions, type CommonOptions } from './command';
import { connect } from './connect';
import { drain, runOnTrigger, type Job } from './job';
import type { JobName, Settings } from './settings/schema';
import { triggerMs } from './settings/values';
import { shutdownSignal } from './shutdown';

export type JobFactory = (lakehouse: Lakehouse, settings: Settings) => Job;

interface JobOptions extends CommonOptions {
  readonly once?: boolean;
  readonly trigger?: string;
}

const LAYERS: Readonly<Record<JobName, string>> = {
  bronze: 'bronze',
  silver: 'silver',
  gold: 'gold',
  ohlcv: 'gold',
};

/** Makes a command run one job. The job's own app and `tickberg <job>` are both this. */
export function asJobCommand(command: Command, name: JobName, load: () => Promise<JobFactory>): Command {
  return command
    .option('--once', 'take what is there and exit')
    .option('--trigger <duration>', 'how often to look for new rows, such as 5s')
    .action(async () => {
      const options = command.optsWithGlobals<JobOptions>();
      const { settings } = await settingsFor(options, [
        ['--trigger', `jobs.${name}.trigger`, options.trigger],
      ]);
      const log = (await import('./log'))
        .createLog(settings.log_level)
        .child({ job: name, layer: LAYERS[name] });
      const lakehouse = await connect(settings);
      const job = (await load())(lakehouse, settings);
      const signal = shutdownSignal();
      await lakehouse.prepare();
      if (options.once === true) await drain(job, log, signal);
      else {
        log.info('started');
        await runOnTrigger(job, { triggerMs: triggerMs(settings, name), signal, clock: systemClock, log });
        log.info('stopped');
      }
    });
}

export function runJobApp(name: JobName, create: JobFactory): Promise<void> {
  return runProgram(asJobCommand(withCommonOptions(new Command(name)), name, () => Promise.resolve(create)));
}
