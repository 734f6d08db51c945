import { runIngestCommand } from '@tickberg/ingest-job';
import { asIngestCommand, runProgram, withCommonOptions } from '@tickberg/runtime';
import { Command } from 'commander';

await runProgram(asIngestCommand(withCommonOptions(new Command('ingest')), runIngestCommand));
