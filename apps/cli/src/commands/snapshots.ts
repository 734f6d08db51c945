import { querySnapshots, removeTag, setTag } from '@tickberg/query';
import { connect, printResult, settingsFor, withExample, type CommonOptions } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import { Option, type Command } from 'commander';

interface SnapshotsOptions extends CommonOptions {
  readonly tag?: string;
  readonly untag?: string;
  readonly asOf?: string;
}

export function addSnapshotsCommand(program: Command): void {
  const command = program
    .command('snapshots')
    .description('list the kept snapshots, or set or remove a tag')
    .argument('[table]', 'only this table (default: all)')
    .option('--tag <name>', 'keep the current snapshot under this name')
    .option('--as-of <when>', 'with --tag: an earlier snapshot, by its id, tag or UTC time')
    .addOption(new Option('--untag <name>', 'remove this tag').conflicts('tag'))
    .action(async (tableName: string | undefined) => {
      const { tag, untag, asOf, ...options } = command.optsWithGlobals<SnapshotsOptions>();
      if (asOf !== undefined && tag === undefined)
        throw new TickbergError('usage', '--as-of chooses the snapshot to tag, so it needs --tag.');
      const lakehouse = await connect((await settingsFor(options)).settings);
      const result =
        tag !== undefined
          ? setTag(lakehouse, tag, { tableName, asOf })
          : untag !== undefined
            ? removeTag(lakehouse, untag, tableName)
            : querySnapshots(lakehouse, tableName);
      await printResult(await result, options.format);
    });
  withExample(command, 'snapshots gold_crypto_trades', 'snapshots --tag before-import');
}
