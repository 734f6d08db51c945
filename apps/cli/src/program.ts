import { withCommonOptions, withExample } from '@tickberg/runtime';
import { Command } from 'commander';
import { addBackfillCommand } from './commands/backfill';
import { addConfigCommand } from './commands/config';
import { addDdlCommand } from './commands/ddl';
import { addDemoCommand } from './commands/demo';
import { addExportCommand } from './commands/export';
import { addImportCommand } from './commands/import';
import { addInitCommand } from './commands/init';
import { addJobCommands } from './commands/jobs';
import { addMaintainCommand } from './commands/maintain';
import { addQueryCommands } from './commands/queries';
import { addReplayCommand } from './commands/replay';
import { addRunCommand } from './commands/run';
import { addServeCommand } from './commands/serve';
import { addSnapshotsCommand } from './commands/snapshots';
import { addTableCommand } from './commands/table';
import { addVerifyCommand } from './commands/verify';

/** The `tickberg` command, with its commands in the order of its help. */
export function createProgram(version: string): Command {
  const program = withCommonOptions(new Command('tickberg'))
    .description('A lakehouse of crypto trades and candles on Apache Iceberg.')
    .version(version, '--version', 'print the version');
  addImportCommand(program);
  addExportCommand(program);
  addRunCommand(program);
  addDemoCommand(program);
  addServeCommand(program);
  addBackfillCommand(program);
  addQueryCommands(program);
  addSnapshotsCommand(program);
  addVerifyCommand(program);
  addReplayCommand(program);
  addJobCommands(program);
  addMaintainCommand(program);
  addTableCommand(program);
  addDdlCommand(program);
  addInitCommand(program);
  addConfigCommand(program);
  return withExample(program, 'demo', 'import BTCUSDT-trades-2024-01-01.zip', 'candles --help');
}
