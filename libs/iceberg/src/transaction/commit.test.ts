import { readFileSync, writeFileSync } from 'node:fs';
import { FileCatalog } from '../catalog/file';
import { IcebergError } from '../error';
import { planFiles } from '../scan/plan';
import { newFolder, tableIn } from '../testing/folders';
import { RecordingStorage } from '../testing/recording-storage';
import { append, apply, readIds, rows, write } from '../testing/sample';
import { commit } from './commit';

const KEEP = 'history.expire.min-snapshots-to-keep';
const lostReply = () => new IcebergError('commit-unknown', 'The reply was lost.');

/** Each fault stands in for one commit, and is given the function that would really make it. */
class FaultyCatalog extends FileCatalog {
  isDown = false;

  constructor(root, ...faults) {
    super(root, Date.now);
    this.faults = faults;
  }

  async loadTable(name) {
    if (this.isDown) throw new IcebergError('unavailable', 'The catalog is down.');
    return super.loadTable(name);
  }

  commitTable(name, requirements, updates) {
    const land = () => super.commitTable(name, requirements, updates);
    return (this.faults.shift() ?? land)(land, requirements);
  }
}

function editMetadata(table, version, edit) {
  const path = `${table.location}/metadata/v${version}.metadata.json`;
  writeFileSync(path, edit(readFileSync(path, 'utf8')));
  return path;
}

describe('rivals', () => {
  test('all land, once each, in one line of history', async () => {
    const root = newFolder();
    const ids = [1, 2, 3, 4, 5, 6];
    await Promise.all(ids.map(async (id) => append(await tableIn(root), rows([id]))));
    const table = await tableIn(root);
    const { snapshots } = table.metadata;
    expect(await readIds(table)).toEqual(ids);
    expect((await planFiles(table)).map(({ sequenceNumber }) => sequenceNumber)).toEqual(ids);
    expect(snapshots.slice(1).map((each) => each['parent-snapshot-id'])).toEqual(
      snapshots.slice(0, -1).map((each) => each['snapshot-id']),
    );
  });

  test('cost a new manifest list, but no new data or manifest', async () => {
    const [root, storage] = [newFolder(), new RecordingStorage()];
    const stale = await tableIn(root, { storage });
    await append(await tableIn(root), rows([1]));
    await append(stale, rows([2]));
    const kinds = storage.writes.map((path) => /parquet$|m0|snap-/.exec(path.slice(root.length))[0]);
    expect(kinds).toEqual(['parquet', 'm0', 'snap-', 'snap-']);
  });

  test('are seen by every attempt, so a batch that one has taken is given up', async () => {
    const base = await tableIn(newFolder());
    const add = await write(base, rows([1]));
    const take = (current) =>
      current.property('position') ? undefined : { add, properties: { position: '1' } };
    const results = await Promise.all([commit(base, take), commit(base, take)]);
    expect(results.filter((table) => table !== undefined)).toHaveLength(1);
    expect(await readIds(await base.reload())).toEqual([1]);
  });

  test('cannot both replace one file', async () => {
    const base = await append(await tableIn(newFolder()), rows([1]));
    const remove = (await planFiles(base)).map(({ file }) => file);
    await apply(base, { remove, add: await write(base, rows([2])) });
    await expect(apply(base, { remove, add: await write(base, rows([3])) })).rejects.toMatchObject({
      kind: 'conflict',
    });
    expect(await readIds(await base.reload())).toEqual([2]);
  });

  test('a table that was dropped and made again is not written to', async () => {
    const base = await tableIn(newFolder());
    editMetadata(base, 1, (text) => text.replace(base.metadata['table-uuid'], 'another'));
    await expect(append(base, rows([1]))).rejects.toThrow('dropped and made again');
  });
});

describe('a reply that is lost', () => {
  async function setUp(...faults) {
    const [root, storage] = [newFolder(), new RecordingStorage()];
    const catalog = new FaultyCatalog(root, ...faults);
    return { root, storage, catalog, base: await tableIn(root, { catalog, storage }) };
  }

  test.each([
    ['after the commit landed', (land) => land().then(() => Promise.reject(lostReply()))],
    ['before the commit landed', () => Promise.reject(lostReply())],
    ['and whose resend is refused', (land) => land().then(land)],
  ])('%s leaves the rows there once', async (_, fault) => {
    const { base } = await setUp(fault);
    const table = await append(base, rows([1]));
    expect(await readIds(table)).toEqual([1]);
    expect(table.metadata.snapshots).toHaveLength(1);
  });

  test('for a commit that lands during the retry leaves the rows there once', async () => {
    let landLate;
    const { base } = await setUp(
      (land) => ((landLate = land), Promise.reject(lostReply())),
      (land) => landLate().then(land),
    );
    expect(await readIds(await append(base, rows([1])))).toEqual([1]);
  });

  test('every time deletes nothing, so the commit can still land', async () => {
    let landLate;
    const lose = (land) => ((landLate ??= land), Promise.reject(lostReply()));
    const refuse = () => Promise.reject(new IcebergError('unavailable', 'The catalog is down.'));
    const { root, base, storage } = await setUp(lose, lose, refuse);
    await expect(append(base, rows([1]))).rejects.toMatchObject({ kind: 'commit-unknown' });
    await landLate();
    expect(storage.deletes).toEqual([]);
    expect(await readIds(await tableIn(root))).toEqual([1]);
  });

  test('stays unknown when the catalog then goes down', async () => {
    const { base, catalog } = await setUp(async (land) => {
      await land();
      catalog.isDown = true;
      throw lostReply();
    });
    await expect(append(base, rows([1]))).rejects.toMatchObject({ kind: 'commit-unknown' });
  });

  test('stays unknown, and is not repeated, when a rival has expired the evidence', async () => {
    const { root, base } = await setUp(async (land) => {
      await land();
      await apply(await apply(await tableIn(root), { properties: { [KEEP]: '1' } }), {});
      throw lostReply();
    });
    await expect(append(base, rows([1]))).rejects.toMatchObject({ kind: 'commit-unknown' });
    expect(await readIds(await tableIn(root))).toEqual([1]);
  });
});

describe("another engine's metadata", () => {
  test('with a current snapshot of -1 is an empty table, and the requirement says null', async () => {
    const root = newFolder();
    editMetadata(await tableIn(root), 1, (text) => text.replace('{', '{"current-snapshot-id":-1,'));
    let required;
    const catalog = new FaultyCatalog(root, (land, requirements) => ((required = requirements), land()));
    const table = await append(await tableIn(root, { catalog }), rows([1]));
    expect(required).toContainEqual({ type: 'assert-ref-snapshot-id', ref: 'main', 'snapshot-id': null });
    expect(table.snapshot['parent-snapshot-id']).toBeUndefined();
  });

  test('keeps its 64-bit snapshot ids through our commit', async () => {
    const first = await append(await tableIn(newFolder()), rows([1]));
    const id = first.snapshot['snapshot-id'];
    const path = editMetadata(first, 2, (text) => text.replaceAll(`:${id}`, ':3296962069086406522'));
    expect(await readIds(await append(await first.reload(), rows([2])))).toEqual([1, 2]);
    expect(readFileSync(path.replace('v2.', 'v3.'), 'utf8')).toContain(
      '"parent-snapshot-id":3296962069086406522',
    );
  });

  test('keeps its tags, and the statistics of the snapshots that stay', async () => {
    let table = await apply(await tableIn(newFolder()), { properties: { [KEEP]: '2' } });
    table = await apply(await apply(table, {}), {});
    const [tagged, untagged] = table.metadata.snapshots.map((each) => each['snapshot-id']);
    const statistics = [tagged, untagged].map((id) => ({
      'snapshot-id': id,
      'statistics-path': `${id}.stats`,
    }));
    const refs = { ...table.metadata.refs, audit: { type: 'tag', 'snapshot-id': tagged } };
    editMetadata(table, 4, (text) => JSON.stringify({ ...JSON.parse(text), refs, statistics }));
    // The first of these commits was planned before the tag was made.
    table = await apply(await apply(table, {}), {});
    expect(table.metadata.snapshots.map((each) => each['sequence-number'])).toEqual([2, 4, 5]);
    expect(table.metadata.statistics).toEqual([statistics[0]]);
  });

  test('never has a sequence number used twice, though a branch took it', async () => {
    const table = await append(await tableIn(newFolder()), rows([1]));
    editMetadata(table, 2, (text) => text.replace('"last-sequence-number":1', '"last-sequence-number":2'));
    expect((await append(table, rows([2]))).sequenceNumber).toBe(3);
  });
});

test('a position in the properties outlives the snapshot that set it', async () => {
  let table = await apply(await tableIn(newFolder()), { properties: { [KEEP]: '1', position: '7' } });
  table = await apply(table, {});
  expect(table.metadata.snapshots).toHaveLength(1);
  expect((await table.reload()).property('position')).toBe('7');
});

test('a number of snapshots to keep that makes no sense expires nothing', async () => {
  const table = await apply(await tableIn(newFolder()), { properties: { [KEEP]: 'many' } });
  expect((await apply(table, {})).metadata.snapshots).toHaveLength(2);
});

test('history does not go back when the clock does', async () => {
  let nowMs = 5000;
  const table = await apply(await tableIn(newFolder(), { nowMs: () => nowMs }), {});
  nowMs = 1000;
  expect((await apply(table, {})).snapshot['timestamp-ms']).toBe(5000);
});
