import { settingsFor, toExchange, withExample, type CommonOptions } from '@tickberg/runtime';
import { Option, type Command } from 'commander';
import type { DialectName } from '../ddl/dialects';

const DIALECT_NAMES: readonly DialectName[] = ['athena', 'trino', 'spark'];

export function addDdlCommand(program: Command): void {
  const command = program
    .command('ddl')
    .description("print every table's CREATE TABLE statement")
    .addOption(
      new Option('--dialect <name>', 'whose SQL to write').choices(DIALECT_NAMES).makeOptionMandatory(),
    )
    .option(
      '--exchange <venue>',
      "with this venue's tables (default: those of the settings, or all)",
      toExchange,
    )
    .action(async () => {
      const options = command.optsWithGlobals<CommonOptions & { dialect: DialectName; exchange?: string }>();
      const [{ settings }, { ddlOf }] = await Promise.all([
        settingsFor(options),
        import('../ddl/statements'),
      ]);
      process.stdout.write(ddlOf(options.dialect, settings, options.exchange));
    });
  withExample(command, 'ddl --dialect athena --warehouse s3://my-bucket');
}
