import { once } from 'node:events';
import { messageOf } from '@tickberg/iceberg';
import {
  connect,
  jobLog,
  Monitor,
  settingsFor,
  shutdownSignal,
  toPort,
  withExample,
  type CommonOptions,
  type Listen,
} from '@tickberg/runtime';
import { GOLD_TABLE } from '@tickberg/schema';
import { Option, type Command } from 'commander';
import { DASHBOARD_URL } from '../workers';

export const DASHBOARD_PORT_HELP =
  'for the dashboard, the API, /health and /metrics (default: 8787, or if that is taken any)';

export function hostOption(): Option {
  return new Option('--host <address>', 'to listen on (default: 127.0.0.1); any other needs api.key');
}

export function addServeCommand(program: Command): void {
  const command = program
    .command('serve')
    .description('serve the dashboard and the API, without the jobs')
    .option('--port <port>', DASHBOARD_PORT_HELP, toPort)
    .addOption(hostOption())
    .action(async () => {
      const options = command.optsWithGlobals<CommonOptions & { port?: number; host?: string }>();
      const { settings } = await settingsFor(options, [
        ['--port', 'port', options.port],
        ['--host', 'host', options.host],
      ]);
      const { startServer } = await import('@tickberg/query/http');
      const [lakehouse, log] = await Promise.all([connect(settings), jobLog(settings, 'api')]);
      const signal = shutdownSignal(log);
      const listen: Listen = (own) => startServer({ settings, dashboardUrl: DASHBOARD_URL }, own, lakehouse);
      await new Monitor(settings).serve({ lakehouse, jobs: [], log, listen }, async () => {
        // The jobs may not have started yet, so it goes on.
        lakehouse.existing(GOLD_TABLE).catch((error: unknown) => log.warn(messageOf(error)));
        if (!signal.aborted) await once(signal, 'abort');
      });
    });
  withExample(command, 'serve --port 8080');
}
