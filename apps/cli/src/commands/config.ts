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
      const rows = SETTING_KEYS.map(({ key, variable, isSecret }) => {
        const value = valueAtKey(settings, key) ?? null;
        const shown =
          isSecret && value !== null ? '***' : (JSON.parse(redact(JSON.stringify(value))) as Printed);
        return { key, value: shown, source: origins.get(key) ?? 'default', variable };
      });
      await printResult({ columns: Object.keys(rows[0]), pages: [rows] }, options.format, [
        'key',
        'value',
        'source',
      ]);
    });
  withExample(command, 'config --config tickberg.yaml');
}
