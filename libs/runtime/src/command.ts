import { IcebergError, messageOf } from '@tickberg/iceberg';
import { TickbergError } from '@tickberg/schema';
import { CommanderError, Option, type Command } from 'commander';
import { OUTPUT_FORMATS, type OutputFormat } from './output/print';
import { escapeControls, redact } from './safe-text';
import { loadSettings, type LoadedSettings, type SettingsInput } from './settings/load';

export interface CommonOptions {
  readonly warehouse?: string;
  readonly config?: string;
  readonly format: OutputFormat;
}

/** Adds the flags that every command takes, before or after its name. */
export function withCommonOptions(program: Command): Command {
  return program
    .option('--warehouse <dir>', 'where the tables are (default: ./lakehouse)')
    .option('--config <file>', 'a YAML file of settings')
    .addOption(
      new Option('--format <format>', 'how results are printed').choices(OUTPUT_FORMATS).default('table'),
    )
    .option('--debug', 'show the stack trace of an error')
    .configureHelp({ showGlobalOptions: true })
    .exitOverride();
}

export function settingsFor(
  options: Partial<CommonOptions>,
  flags: SettingsInput['flags'] = [],
): Promise<LoadedSettings> {
  return loadSettings({
    configFile: options.config,
    environment: process.env,
    flags: [['--warehouse', 'warehouse', options.warehouse], ...flags],
  });
}

/** Runs a program. It exits with 0 on success, 1 on failure and 2 on wrong usage. */
export async function runProgram(program: Command): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A broken pipe means that the reader, such as `head`, has seen enough.
    if (error.code !== 'EPIPE')
      reportError(new TickbergError('unavailable', `Cannot write the output: ${error.message}.`, error));
    process.exit();
  });
  // Work goes on when its progress and logs have lost their reader, and there is nowhere to say so.
  process.stderr.on('error', () => undefined);
  // Node 20's `fetch` can lose a request whose connection is closed at once, and its time limit does not hold the
  // process open. Without this, such a request would end the program with no message.
  const keepAlive = setInterval(() => undefined, 2 ** 30);
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else reportError(error, program.opts<{ debug?: boolean }>().debug === true);
  } finally {
    clearInterval(keepAlive);
  }
}

/** Tells the user, and sets the exit code. */
export function reportError(error: unknown, withStack: boolean = false): void {
  const isExpected = error instanceof TickbergError || error instanceof IcebergError;
  const message = isExpected ? error.message : `${messageOf(error)} (run it again with --debug to see where)`;
  const text = withStack && error instanceof Error ? (error.stack ?? message) : message;
  process.stderr.write(`tickberg: ${redact(text).split('\n').map(escapeControls).join('\n')}\n`);
  process.exitCode = error instanceof TickbergError && error.kind === 'usage' ? 2 : 1;
}
