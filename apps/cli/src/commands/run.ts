import {
  jobLog,
  settingsFor,
  shutdownSignal,
  withCaptureOptions,
  withExample,
  type CaptureOptions,
} from '@tickberg/runtime';
import type { Command } from 'commander';
import { DASHBOARD_PORT_HELP, hostOption } from './serve';

export function addRunCommand(program: Command): void {
  const command = withCaptureOptions(
    program
      .command('run')
      .description('capture live markets, with every job and the dashboard in one process'),
    { port: DASHBOARD_PORT_HELP },
  ).addOption(hostOption());
  command.action(async () => {
    const options = command.optsWithGlobals<CaptureOptions & { host?: string }>();
    const [{ marketFlags }, { runAndServe }] = await Promise.all([
      import('@tickberg/ingest-job'),
      import('../serving'),
    ]);
    const { settings } = await settingsFor(options, [
      ...marketFlags(options.markets),
      ['--trigger', 'trigger', options.trigger],
      ['--port', 'port', options.port],
      ['--host', 'host', options.host],
    ]);
    await runAndServe(settings, shutdownSignal(await jobLog(settings, 'run')));
  });
  withExample(command, 'run --markets binance:BTCUSDT,kraken:BTC/USD,coinbase:BTC-USD --port 8080');
}
