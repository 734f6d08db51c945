import {
  danglingDeletes,
  expiredSnapshots,
  KEPT_SNAPSHOTS_PROPERTY,
  keptSnapshots,
  manifestsOf,
  manifestsToRewrite,
} from '@tickberg/iceberg';
import { commitStep } from '@tickberg/lakehouse';
import { doneTo, REPLACE, type Done, type Upkeep } from './upkeep';

/** Beside a job that commits all the time there are always a few small manifests, and sorting those gains nothing. */
const USUAL_SMALL_MANIFESTS = 8;

export async function* dropDanglingDeletes({ load, isDryRun }: Upkeep): AsyncGenerator<Done> {
  const table = await load();
  const remove = await danglingDeletes(table);
  if (remove.length === 0) return;
  if (isDryRun === true || (await commitStep(table, { remove, summary: REPLACE })))
    yield doneTo('drop_deletes', remove);
}

export async function* rewriteManifests({ load, isDryRun, paceMs = 0 }: Upkeep): AsyncGenerator<Done> {
  const table = await load();
  const groups = manifestsToRewrite(table, await manifestsOf(table));
  const isUsual = (group: readonly unknown[]): boolean =>
    group.length > 1 && group.length < USUAL_SMALL_MANIFESTS;
  if (groups.every((group) => paceMs > 0 && isUsual(group))) return;
  if (isDryRun !== true && !(await commitStep(table, { rewritesManifests: true, summary: REPLACE }))) return;
  const manifests = groups.flat();
  const bytes = manifests.reduce((sum, manifest) => sum + manifest.manifest_length, 0);
  yield { action: 'rewrite_manifests', count: manifests.length, bytes };
}

/** Our own commits expire snapshots as they go. This is for other engines' commits, dropped tags and a new setting. */
export async function* expireSnapshots({ load, isDryRun, settings }: Upkeep): AsyncGenerator<Done> {
  const table = await load();
  const { snapshots: kept = keptSnapshots(table.metadata.properties) } = settings.retention;
  const isNew = kept !== keptSnapshots(table.metadata.properties);
  const state = isNew ? { [KEPT_SNAPSHOTS_PROPERTY]: String(kept) } : undefined;
  const count = expiredSnapshots(table, state).length;
  // The commit's own snapshot pushes one out.
  if (count <= 1 && !isNew) return;
  const isDone = isDryRun === true || (await commitStep(table, { state, summary: REPLACE })) !== undefined;
  if (isDone && count > 0) yield { action: 'expire_snapshots', count, bytes: 0 };
}
