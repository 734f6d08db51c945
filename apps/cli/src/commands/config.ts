import {
  printResult,
  redact,
  SETTING_KEYS,
  settingsFor,
  valueAtKey,
  withExample,
  type CommonOptions,
} from '@tickberg/runtime';
import type { Printed } from '@tickberg/schema';
import type { Command } from 'commander';

export function addConfigCommand(program: Command): void {
  const command = program
    .command('config')
    .description('the effective settings, and where each comes from')
    .action(async () => {
      const options = command.optsWithGlobals<CommonOptions>();
      const { settings, origins } = await settingsFor(options);
      const rows = SETTING_KEYS.map(({ key, variable }) => ({
        key,
        value: JSON.parse(redact(JSON.stringify(valueAtKey(settings, key) ?? null))) as Printed,
        source: origins.get(key) ?? 'default',
        variable,
      }));
      await printResult({ columns: Object.keys(rows[0]), pages: [rows] }, options.format, [
        'key',
        'value',
        'source',
      ]);
    });
  withExample(command, 'config --config tickberg.yaml');
}
