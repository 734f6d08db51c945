import type { FileFlags } from '@tickberg/pipeline';
import {
  reportError,
  settingsFor,
  toExchange,
  toSpelling,
  withExample,
  type CommonOptions,
} from '@tickberg/runtime';
import { DATE_ORDERS } from '@tickberg/schema';
import { Option, type Command } from 'commander';
import { withBulkLakehouse } from '../bulk';
import { printPreviews } from '../output/preview';
import { ProgressBar } from '../output/progress';
import { printSummary } from '../output/summary';

interface ImportOptions extends CommonOptions, FileFlags {
  readonly dryRun?: boolean;
}

export function addImportCommand(program: Command): void {
  const command = program
    .command('import')
    .description('take trade files through every layer to the candles')
    .argument(
      '<file...>',
      'archives, captures, REST replies or tables of trades; folders of them; - for standard input',
    )
    .option('--exchange <venue>', 'the venue, where neither the rows nor the layout say it', toExchange)
    .option('--symbol <symbol>', 'the market of files whose rows do not name one', toSpelling)
    .option(
      '--map <field=column,...>',
      'the columns, by name or number, of fields such as time, price, quantity, side and id',
      (text: string, earlier: string[] = []) => [...earlier, text],
    )
    .option('--timezone <zone>', 'of times that name none: UTC, Europe/Berlin, +02:00')
    .addOption(new Option('--date-order <order>', 'of dates like 01/02/2024').choices(DATE_ORDERS))
    .option('--dry-run', 'show how the first rows of each file would be read, and store nothing')
    .action((paths: string[]) => run(paths, command.optsWithGlobals<ImportOptions>()));
  withExample(
    command,
    'import BTCUSDT-trades-2024-01-01.zip',
    'import fills.csv --exchange bitstamp --symbol BTC/EUR --map price=px,quantity=sz --dry-run',
  );
}

async function run(paths: readonly string[], options: ImportOptions): Promise<void> {
  const { settings } = await settingsFor(options);
  const { hintsFrom, importFiles, previewFiles } = await import('@tickberg/pipeline');
  const hints = hintsFrom(options);
  if (options.dryRun === true) {
    const { previews, errors } = await previewFiles(settings, paths, hints, Date.now() * 1000);
    if (previews.length > 0) await printPreviews(previews, options.format);
    for (const error of errors) reportError(error);
    return;
  }
  const bar = new ProgressBar('Importing');
  const { summary, errors } = await withBulkLakehouse(settings, (lakehouse) =>
    importFiles(lakehouse, settings, paths, { ...hints, onProgress: (fraction) => bar.show(fraction) }),
  ).finally(() => bar.clear());
  if (summary !== undefined) await printSummary(summary, process.uptime(), options.format);
  for (const error of errors) reportError(error);
}
