import { TIMEFRAMES } from '@tickberg/schema';
import { Option, type Command } from 'commander';
import { toCount, toExchange, toTime } from './options';
import type { OutputFormat } from './output/print';
import type { JobName } from './settings/schema';

export type Engine = 'embedded' | 'trino';

/** Each job has some of these. */
export interface JobFlags {
  readonly once?: boolean;
  /** The only venues to work on. */
  readonly exchange?: readonly string[];
  readonly skipLost?: boolean;
  readonly rebuildIds?: boolean;
  readonly from?: number;
  readonly to?: number;
  readonly lookbackMinutes?: number;
  readonly timeframe?: string;
  readonly engine?: Engine;
  readonly reprocess?: boolean;
  readonly asOf?: string;
  readonly format?: OutputFormat;
}

export function engineOption(description: string): Option {
  return new Option('--engine <engine>', description).choices(['embedded', 'trino']);
}

function withVenues(command: Command): Command {
  const add = (text: string, earlier: string[] = []): string[] => [
    ...earlier,
    ...text.split(',').map(toExchange),
  ];
  return command.option('--exchange <venues>', 'work on these venues only, such as binance,kraken', add);
}

/** Declared apart from the jobs, so that `tickberg` need not load a job to parse its flags. */
export const JOB_FLAGS: Readonly<Record<JobName, (command: Command) => Command>> = {
  bronze: (command) =>
    withVenues(command).option(
      '--skip-lost',
      'go on from what the topic or stream still has, after it was made again or has dropped unread messages',
    ),
  silver: withVenues,
  gold: (command) =>
    withVenues(command).option('--rebuild-ids', "first work out the runs of ids afresh from gold's rows"),
  signals: (command) =>
    command
      .option(
        '--reprocess',
        "find volume anomalies by today's settings, say how they differ from those stored, and exit",
      )
      .option('--as-of <when>', 'with --reprocess: in gold as it was at this snapshot id, tag or UTC time')
      .option('--from <time>', 'with --reprocess: from this UTC time', toTime)
      .option('--to <time>', 'with --reprocess: up to, but not including, this UTC time', toTime),
  maintenance: (command) => command,
  ohlcv: (command) =>
    command
      .option('--from <time>', 'rebuild the candles from this UTC time, and exit', toTime)
      .option('--to <time>', 'up to, but not including, this UTC time', toTime)
      .addOption(
        new Option(
          '--lookback-minutes <count>',
          'catch up, rebuild the windows that these last minutes touch, and exit',
        )
          .argParser(toCount)
          .conflicts(['from', 'to']),
      )
      .addOption(
        new Option(
          '--timeframe <name>',
          'rebuild only this table, or catch up only as far as it, and exit',
        ).choices(TIMEFRAMES.map(({ name }) => name)),
      )
      .addOption(engineOption('what works out the rebuilt candles (default: embedded)')),
};
