import type { Command } from 'commander';
import { withServiceOptions, type ServiceHelp, type ServiceOptions } from './job-command';

export interface CaptureOptions extends ServiceOptions {
  readonly markets?: string;
}

export interface IngestCommandOptions extends CaptureOptions {
  readonly once?: boolean;
  readonly check?: boolean;
}

export function withCaptureOptions(command: Command, help?: ServiceHelp): Command {
  return withServiceOptions(
    command.option('--markets <list>', 'what to capture, such as binance:BTCUSDT,kraken:BTC/USD'),
    help,
  );
}

/** The flags are declared apart from the job, so that `tickberg` need not load it to parse them. */
export function asIngestCommand(
  command: Command,
  run: (options: IngestCommandOptions) => Promise<void>,
): Command {
  return withCaptureOptions(command)
    .option('--once', 'repair the open gaps and the tails over REST, and exit')
    .option('--check', 'try each venue, print a few trades, and write nothing')
    .action(() => run(command.optsWithGlobals<IngestCommandOptions>()));
}
