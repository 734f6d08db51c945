import { rangeOf, settingsFor, toExchange, toTime, withExample, type CommonOptions } from '@tickberg/runtime';
import { REJECTION_REASONS } from '@tickberg/schema';
import { Option, type Command } from 'commander';
import { withBulkLakehouse } from '../bulk';
import { ProgressBar } from '../output/progress';
import { printSummary, printUndoSummary } from '../output/summary';

interface ReplayOptions extends CommonOptions {
  readonly dlq?: boolean;
  readonly reason?: string;
  readonly exchange?: string;
  readonly source?: string;
  readonly from?: number;
  readonly to?: number;
  readonly undo?: string;
}

export function addReplayCommand(program: Command): void {
  const command = program
    .command('replay')
    .description("pass bronze or the DLQ through today's rules again, or undo an import")
    .option('--dlq', 'take the records of the DLQ, and not of bronze')
    .addOption(
      new Option('--reason <reason>', "take the DLQ's records that were rejected for this").choices(
        REJECTION_REASONS,
      ),
    )
    .option('--exchange <venue>', 'only this venue', toExchange)
    .option('--source <source>', "only this source: a source_id or a file's name")
    .option('--from <time>', 'only what arrived from this UTC time', toTime)
    .option('--to <time>', 'only what arrived before this UTC time', toTime)
    .addOption(
      new Option('--undo <source>', 'take this source out of gold, the candles and the DLQ').conflicts([
        'dlq',
        'reason',
        'source',
        'from',
        'to',
      ]),
    )
    .action(async () => {
      const options = command.optsWithGlobals<ReplayOptions>();
      const { undo, format } = options;
      const { fromMicros, toMicros } = rangeOf(options);
      const { settings } = await settingsFor(options);
      const { replay, undoSource } = await import('@tickberg/pipeline/replay');
      if (undo !== undefined) {
        const summary = await withBulkLakehouse(settings, (lakehouse) =>
          undoSource(lakehouse, settings, undo, options),
        );
        return printUndoSummary(summary, process.uptime(), format);
      }
      const bar = new ProgressBar('Replaying');
      const summary = await withBulkLakehouse(settings, (lakehouse) =>
        replay(lakehouse, settings, {
          ...options,
          fromMicros,
          toMicros,
          onProgress: (fraction) => bar.show(fraction),
        }),
      ).finally(() => bar.clear());
      await printSummary(summary, process.uptime(), format);
    });
  withExample(
    command,
    'replay --reason symbol_not_allowed',
    'replay --exchange kraken --from 2024-10-27',
    'replay --undo BTCUSDT-trades-2024-01-01.zip',
  );
}
