import { readFile, writeFile } from 'node:fs/promises';
import { messageOf } from '@tickberg/iceberg';
import { loadSettings, withExample, type CommonOptions } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import type { Command } from 'commander';
import { SETTINGS_TEMPLATE } from '../workers';

export function addInitCommand(program: Command): void {
  const command = program
    .command('init')
    .description('write a commented file of settings: the one that --config names, or tickberg.yaml')
    .action(async () => {
      const { config: file = 'tickberg.yaml', warehouse } = command.optsWithGlobals<CommonOptions>();
      await writeNew(file, await settingsText(warehouse));
      process.stderr.write(`Wrote ${file}. Edit it, and name it with --config or in TICKBERG_CONFIG.\n`);
    });
  withExample(command, 'init', 'init --config prod.yaml --warehouse /data/lakehouse');
}

async function settingsText(warehouse: string | undefined): Promise<string> {
  const template = await readFile(SETTINGS_TEMPLATE, 'utf8');
  if (warehouse === undefined) return template;
  await loadSettings({ environment: {}, flags: [['--warehouse', 'warehouse', warehouse]] });
  return template.replace(/^warehouse: .*/m, () => `warehouse: ${JSON.stringify(warehouse)}`);
}

async function writeNew(file: string, text: string): Promise<void> {
  await writeFile(file, text, { flag: 'wx' }).catch((error: NodeJS.ErrnoException) => {
    const message =
      error.code === 'EEXIST'
        ? `${file} is there already, and is left as it is. Name another file with --config.`
        : `Cannot write ${file}: ${messageOf(error).split(', ')[0]}.`;
    throw new TickbergError('input', message, error);
  });
}
