import {
  jobLog,
  settingsFor,
  shutdownSignal,
  withCaptureOptions,
  withExample,
  type CaptureOptions,
} from '@tickberg/runtime';
import type { Command } from 'commander';
import { JOBS_WORKER } from '../workers';

export function addRunCommand(program: Command): void {
  const command = withCaptureOptions(
    program.command('run').description('capture live markets, with every job in one process'),
  );
  command.action(async () => {
    const options = command.optsWithGlobals<CaptureOptions>();
    const [{ marketFlags }, { runAll }] = await Promise.all([
      import('@tickberg/ingest-job'),
      import('@tickberg/pipeline'),
    ]);
    const { settings } = await settingsFor(options, [
      ...marketFlags(options.markets),
      ['--trigger', 'trigger', options.trigger],
      ['--port', 'port', options.port],
    ]);
    await runAll(settings, { workerUrl: JOBS_WORKER, signal: shutdownSignal(await jobLog(settings, 'run')) });
  });
  withExample(command, 'run --markets binance:BTCUSDT,kraken:BTC/USD,coinbase:BTC-USD --port 8080');
}
