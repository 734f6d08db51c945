import { IcebergError, messageOf, type Table } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import type { Settings } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import { ageOut } from './age-out';
import { compact } from './compact';
import { deleteFiles } from './delete-files';
import { dropDanglingDeletes, expireSnapshots, rewriteManifests } from './metadata';
import { policyOf } from './policies';
import type { Done, RoundOptions, Upkeep } from './upkeep';

const QUICK = [compact];
const THOROUGH = [ageOut, compact, dropDanglingDeletes, rewriteManifests, expireSnapshots, deleteFiles];

export interface Chore extends Done {
  readonly table: string;
}

/** Looks after each of our tables once, a bounded piece at a time. One that fails keeps no other waiting. */
export async function* maintain(
  lakehouse: Lakehouse,
  settings: Settings,
  options: RoundOptions = {},
): AsyncGenerator<Chore, void> {
  if (options.isDryRun !== true) await lakehouse.prepare();
  const failures: string[] = [];
  for (const name of await lakehouse.tableNames()) {
    const policy = policyOf(name);
    if (policy === undefined) continue;
    const load = async (): Promise<Table> => {
      options.signal?.throwIfAborted();
      const table = await lakehouse.find({ name });
      if (table === undefined) throw new IcebergError('not-found', 'It has been dropped.');
      return table;
    };
    const upkeep: Upkeep = { ...options, lakehouse, settings, policy, load };
    try {
      for (const chore of options.isQuick === true ? QUICK : THOROUGH)
        for await (const done of chore(upkeep)) yield { table: name, ...done };
    } catch (error) {
      if (!(error instanceof IcebergError)) throw error;
      failures.push(`Maintenance of ${name} stopped: ${messageOf(error)}`);
    }
  }
  // The jobs can do without maintenance for a long time, so no fault here is a reason to end them.
  if (failures.length > 0) throw new TickbergError('unavailable', failures.join('\n'));
}
