import { toDuration, withExample, withServiceOptions } from '@tickberg/runtime';
import type { Command } from 'commander';
import type { DemoOptions } from '../demo/demo';
import { DASHBOARD_PORT_HELP } from './serve';

export function addDemoCommand(program: Command): void {
  const command = withServiceOptions(
    program.command('demo').description('run against simulated exchanges, in a warehouse of its own'),
    { defaultTrigger: '1s', port: DASHBOARD_PORT_HELP },
  )
    .option(
      '--duration <duration>',
      'stop after this long (default: at Ctrl-C on a terminal, else after 10s)',
      toDuration,
    )
    .action(async () => (await import('../demo/demo')).runDemo(command.optsWithGlobals<DemoOptions>()));
  withExample(command, 'demo --duration 30s');
}
