import {
  connect,
  printResult,
  settingsFor,
  withExample,
  type CommonOptions,
  type Row,
} from '@tickberg/runtime';
import { GOLD_TABLE } from '@tickberg/schema';
import type { Command } from 'commander';

interface MaintainOptions extends CommonOptions {
  readonly dryRun?: boolean;
}

export function addMaintainCommand(program: Command): void {
  const command = program
    .command('maintain')
    .description('compact the tables, age out old rows and delete unused files, once')
    .option('--dry-run', 'say what would be done, and change nothing')
    .action(async () => {
      const options = command.optsWithGlobals<MaintainOptions>();
      const { settings } = await settingsFor(options);
      const lakehouse = await connect(settings);
      await lakehouse.existing(GOLD_TABLE);
      const { maintain } = await import('@tickberg/maintenance-job');
      const totals = new Map<string, Row & { count: number; bytes: number }>();
      try {
        for await (const chore of maintain(lakehouse, settings, { isDryRun: options.dryRun })) {
          const key = `${chore.table} ${chore.action}`;
          const { count = 0, bytes = 0 } = totals.get(key) ?? {};
          totals.set(key, { ...chore, count: count + chore.count, bytes: bytes + chore.bytes });
        }
      } finally {
        await printResult(
          { columns: ['table', 'action', 'count', 'bytes'], pages: [[...totals.values()]] },
          options.format,
        );
      }
    });
  withExample(command, 'maintain --dry-run');
}
