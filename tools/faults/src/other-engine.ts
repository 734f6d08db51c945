import {
  batchOf,
  commit,
  concatBatches,
  groupBy,
  manifestsOf,
  partitionKey,
  planFiles,
  readFile,
  rowsBetween,
  rowsOf,
  rowsWhere,
  writeDataFiles,
  type Batch,
  type Change,
  type DataFile,
  type FileTask,
  type Table,
} from '@tickberg/iceberg';
import { POSITION_DELETE_FIELDS } from '@tickberg/iceberg/memory';
import type { Lakehouse } from '@tickberg/lakehouse';
import { GOLD_TABLE, TIMEFRAMES } from '@tickberg/schema';
import { fatesOf, type Feed } from './feed';
import type { World } from './world';

const POSITION_DELETES = 1;

/** Does to the tables what Trino or Spark may, knowing nothing of our properties. */
export class OtherEngine {
  /** The candle tables from which it has deleted. */
  readonly thinnedTables = new Set<string>();
  /** When it last deleted a table's files, which it does with no grace. */
  readonly expiredMs = new Map<string, number>();

  constructor(
    private readonly world: World,
    private readonly feed: Feed,
  ) {}

  async act(lakehouse: Lakehouse): Promise<void> {
    const { world } = this;
    const action = world.pick([
      'compaction',
      'compaction',
      'expiry',
      'delete',
      'delete',
      'candle delete',
    ] as const);
    const names = { delete: [GOLD_TABLE.name], 'candle delete': TIMEFRAMES.map(({ table }) => table.name) };
    const choice =
      action === 'compaction' || action === 'expiry'
        ? [GOLD_TABLE.name, ...(await lakehouse.tableNames())]
        : names[action];
    const table = await lakehouse.find({ name: world.pick(choice) });
    const tasks = table === undefined ? [] : await planFiles(table);
    if (table === undefined || tasks.length === 0) return;
    if (action === 'compaction') await this.compact(table, tasks);
    else if (action === 'expiry') await this.expire(table);
    else await this.deleteRow(table, world.pick(tasks));
    world.count(`foreign ${action}`);
  }

  /** Merges each partition into a file in no order. */
  private async compact(table: Table, tasks: readonly FileTask[]): Promise<void> {
    const add: DataFile[] = [];
    for (const group of groupBy(tasks, ({ file }) => partitionKey(file)).values()) {
      const batch = await readAll(table, group);
      const rows = Int32Array.from(this.world.random.shuffled([...rowsBetween(0, batch.length)]));
      add.push(...(await writeDataFiles(table, batch, { rows, specId: group[0].file.spec_id })));
    }
    await commit(table, () => ({
      add,
      remove: tasks.map(({ file }) => file),
      summary: { operation: 'replace' },
    }));
  }

  /** Keeps only the current snapshot, and at once deletes what only the others had. */
  private async expire(table: Table): Promise<void> {
    const { catalog, storage, nowMs } = table.warehouse;
    const old = table.metadata.snapshots.filter((snapshot) => snapshot !== table.snapshot);
    const doomed = new Set<string>();
    for (const snapshot of old) for (const path of await pathsOf(table.at(snapshot))) doomed.add(path);
    for (const path of await pathsOf(table)) doomed.delete(path);
    this.expiredMs.set(table.name.name, Infinity);
    await catalog.commitTable(
      table.name,
      [],
      [{ action: 'remove-snapshots', 'snapshot-ids': old.map((each) => each['snapshot-id']) }],
    );
    await storage.delete([...doomed]);
    this.expiredMs.set(table.name.name, nowMs());
  }

  private async deleteRow(table: Table, task: FileTask): Promise<void> {
    const { world } = this;
    const byPosition = world.oneIn(2);
    const batch = await readAll(table, [byPosition ? { ...task, deletes: [] } : task]);
    if (batch.length === 0) return;
    const doomed = world.random.below(batch.length);
    const rest = { rows: rowsWhere(batch.length, (row) => row !== doomed), specId: task.file.spec_id };
    const change: Change = byPosition
      ? { add: [await positionDelete(table, task.file, doomed)] }
      : { add: await writeDataFiles(table, batch, rest), remove: [task.file] };
    const committed = await commit(table, async (current) =>
      (await planFiles(current)).some(({ key }) => key === task.key) ? change : undefined,
    );
    if (committed === undefined) return;
    if (table.name.name !== GOLD_TABLE.name) this.thinnedTables.add(table.name.name);
    else
      for (const fate of fatesOf(this.feed, rowsOf(batch, table.schema.fields)[doomed]))
        fate.isDeleted = true;
  }
}

async function readAll(table: Table, tasks: readonly FileTask[]): Promise<Batch> {
  const parts = [batchOf([], table.schema.fields)];
  for (const task of tasks) for await (const part of readFile(table, task)) parts.push(part);
  return concatBatches(parts);
}

async function pathsOf(table: Table): Promise<string[]> {
  const files = (await planFiles(table)).flatMap(({ file, deletes }) => [file, ...deletes]);
  const manifests = (await manifestsOf(table)).map(({ manifest_path: path }) => path);
  return [table.snapshot?.['manifest-list'] ?? '', ...manifests, ...files.map(({ file_path: path }) => path)];
}

/** Half of these do not say which file they are about, so they apply to the whole partition and outlive it. */
async function positionDelete(table: Table, file: DataFile, pos: number): Promise<DataFile> {
  const { codec, storage, chance } = table.warehouse;
  const batch = batchOf([{ file_path: file.file_path, pos }], POSITION_DELETE_FIELDS);
  const { bytes, statistics } = await codec.encode(batch, POSITION_DELETE_FIELDS);
  const path = `${table.location}/data/${chance.uuid()}-deletes.parquet`;
  await storage.write(path, bytes);
  return {
    ...file,
    ...statistics,
    content: POSITION_DELETES,
    file_path: path,
    record_count: 1,
    file_size_in_bytes: bytes.length,
    referenced_data_file: chance.below(2) === 0 ? file.file_path : null,
  };
}
