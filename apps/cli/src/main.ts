import { runProgram, withCommonOptions } from '@tickberg/runtime';
import { Command } from 'commander';
import { addBackfillCommand } from './commands/backfill';
import { addConfigCommand } from './commands/config';
import { addDdlCommand } from './commands/ddl';
import { addDemoCommand } from './commands/demo';
import { addExportCommand } from './commands/export';
import { addImportCommand } from './commands/import';
import { addJobCommands } from './commands/jobs';
import { addMaintainCommand } from './commands/maintain';
import { addQueryCommands } from './commands/queries';
import { addReplayCommand } from './commands/replay';
import { addRunCommand } from './commands/run';
import { addServeCommand } from './commands/serve';
import { addSnapshotsCommand } from './commands/snapshots';
import { addTableCommand } from './commands/table';
import { addVerifyCommand } from './commands/verify';

const program = withCommonOptions(new Command('tickberg')).description(
  'A lakehouse of crypto trades and candles on Apache Iceberg.',
);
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
addConfigCommand(program);
await runProgram(program);
