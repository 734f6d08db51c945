import { toDuration, withExample, withServiceOptions } from '@tickberg/runtime';
import type { Command } from 'commander';
import type { DemoOptions } from '../demo/demo';
import { redescribed, withDashboardPort } from './serve';

export function addDemoCommand(program: Command): void {
  const command = withDashboardPort(
    withServiceOptions(
      program.command('demo').description('run against simulated exchanges, in a warehouse of its own'),
    ),
  )
    .option(
      '--duration <duration>',
      'stop after this long (default: at Ctrl-C on a terminal, else after 10s)',
      toDuration,
    )
    .action(async () => (await import('../demo/demo')).runDemo(command.optsWithGlobals<DemoOptions>()));
  redescribed(command, '--trigger', 'how often to commit what is new (default: 1s)');
  withExample(command, 'demo --duration 30s');
}
