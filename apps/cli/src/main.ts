import { runProgram, withCommonOptions } from '@tickberg/runtime';
import { Command } from 'commander';
import { addConfigCommand } from './commands/config';
import { addImportCommand } from './commands/import';
import { addJobCommands } from './commands/jobs';
import { addQueryCommands } from './commands/queries';
import { FORMAT_OPTION } from './options';

const program = withCommonOptions(new Command('tickberg'))
  .description('A lakehouse of crypto trades and candles on Apache Iceberg.')
  .addOption(FORMAT_OPTION);
addImportCommand(program);
addQueryCommands(program);
addJobCommands(program);
addConfigCommand(program);
await runProgram(program);
