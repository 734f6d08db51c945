import {
  jobLog,
  settingsFor,
  shutdownSignal,
  systemClock,
  toExchange,
  toSpelling,
  toTime,
  withExample,
  type CommonOptions,
} from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import type { Command } from 'commander';
import { withBulkLakehouse } from '../bulk';
import { printOneRow } from '../output/one-row';
import { ProgressBar } from '../output/progress';

interface BackfillOptions extends CommonOptions {
  readonly exchange: string;
  readonly symbol: string;
  readonly from: number;
  readonly to?: number;
}

export function addBackfillCommand(program: Command): void {
  const command = program
    .command('backfill')
    .description("fetch what the warehouse lacks of a market's history")
    .requiredOption('--exchange <venue>', 'binance, kraken or coinbase', toExchange)
    .requiredOption('--symbol <symbol>', "the market, in any venue's spelling", toSpelling)
    .requiredOption('--from <time>', 'from this UTC time', toTime)
    .option('--to <time>', 'up to, but not including, this UTC time (default: now)', toTime)
    .action(() => backfill(command.optsWithGlobals<BackfillOptions>()));
  withExample(command, 'backfill --exchange binance --symbol BTCUSDT --from 2024-01-01 --to 2024-02-01');
}

async function backfill(options: BackfillOptions): Promise<void> {
  const nowMicros = systemClock.nowMs() * 1000;
  const { exchange, symbol, from: fromMicros, to: toMicros = nowMicros } = options;
  if (fromMicros >= Math.min(toMicros, nowMicros))
    throw new TickbergError('usage', '--from must be earlier than --to, and than now.');
  const { settings } = await settingsFor(options);
  const { backfillMarket } = await import('@tickberg/pipeline');
  const log = await jobLog(settings, 'backfill');
  const signal = shutdownSignal(log);
  const bar = new ProgressBar('Fetching', (percent) => log.info({ percent }, 'fetching'));
  const request = {
    exchange,
    symbol,
    fromMicros,
    toMicros,
    onProgress: (fraction: number) => bar.show(fraction),
  };
  const summary = await withBulkLakehouse(settings, (lakehouse) =>
    backfillMarket(lakehouse, settings, request, { clock: systemClock, log, signal }),
  )
    .catch((error: unknown) => {
      throw signal.aborted
        ? new TickbergError('input', 'Stopped. Run the same command again to go on from here.')
        : error;
    })
    .finally(() => bar.clear());
  const row = {
    new: summary.new,
    archives: summary.archives,
    rest_pages: summary.pages,
    unavailable: summary.unavailable,
    seconds: Number(process.uptime().toFixed(2)),
  };
  await printOneRow(row, options.format);
}
