import {
  reportError,
  settingsFor,
  toExchange,
  toSpelling,
  withExample,
  type CommonOptions,
} from '@tickberg/runtime';
import type { Command } from 'commander';
import { withBulkLakehouse } from '../bulk';
import { ProgressBar } from '../output/progress';
import { printSummary } from '../output/summary';

interface ImportOptions extends CommonOptions {
  readonly exchange?: string;
  readonly symbol?: string;
}

export function addImportCommand(program: Command): void {
  const command = program
    .command('import')
    .description('take trade files through every layer to the candles')
    .argument('<file...>', 'archives, captures, REST replies or CSV files: plain, gzip or zip')
    .option('--exchange <venue>', "the venue, where it is not the layout's usual one", toExchange)
    .option('--symbol <symbol>', 'the market of files whose rows do not name one', toSpelling)
    .action(async (paths: string[]) => {
      const { exchange, symbol, ...options } = command.optsWithGlobals<ImportOptions>();
      const { settings } = await settingsFor(options);
      const { importFiles } = await import('@tickberg/pipeline');
      const bar = new ProgressBar('Importing');
      const { summary, errors } = await withBulkLakehouse(settings, (lakehouse) =>
        importFiles(lakehouse, settings, paths, {
          exchange,
          symbol,
          onProgress: (fraction) => bar.show(fraction),
        }),
      ).finally(() => bar.clear());
      if (summary !== undefined) await printSummary(summary, process.uptime(), options.format);
      for (const error of errors) reportError(error);
    });
  withExample(command, 'import BTCUSDT-trades-2024-01-01.zip', 'import trades.csv --symbol BTC/EUR');
}
