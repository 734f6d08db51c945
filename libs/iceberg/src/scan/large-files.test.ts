import { createHash } from 'node:crypto';
import { integerColumn } from '../columns/build';
import { numbersOf } from '../columns/read';
import { IcebergError } from '../error';
import { positionDeletes } from '../testing/delete-files';
import { NAME, newFolder, tableIn, warehouseIn } from '../testing/folders';
import { RecordingStorage } from '../testing/recording-storage';
import { append, apply, readIds, rows } from '../testing/sample';
import { writeDataFiles } from '../write/data-files';
import { scanTable } from './read';

// Two row groups, with 20 bytes a row that do not compress.
const LENGTH = 300_000;
const DELETED = [0, 262_143, 262_144, LENGTH - 1];
const root = newFolder();
let file;

beforeAll(async () => {
  const fields = [
    { id: 1, name: 'id', required: true, type: 'long' },
    { id: 2, name: 'noise', required: true, type: 'binary' },
  ];
  const table = await warehouseIn(root).findOrCreate(NAME, {
    schema: { type: 'struct', 'schema-id': 0, fields },
    specs: [{ 'spec-id': 0, fields: [] }],
    properties: {},
  });
  const offsets = new Int32Array(LENGTH + 1).map((_, row) => 20 * row);
  const bytes = createHash('shake128', { outputLength: 20 * LENGTH }).digest();
  const id = integerColumn(
    new Int32Array(LENGTH).map((_, row) => row),
    2,
  );
  [file] = await writeDataFiles(table, {
    length: LENGTH,
    columns: { id, noise: { kind: 'bytes', offsets, bytes } },
  });
  await apply(table, {
    add: [file, await positionDeletes(table, ...DELETED.map((position) => [file, position]))],
  });
});

async function idsIn(table) {
  const parts = [];
  for await (const { columns } of scanTable(table, { columns: ['id'] }))
    parts.push([...numbersOf(columns.id)]);
  return parts.flat();
}

test('only the footer and the wanted columns of a large file are read', async () => {
  const storage = new RecordingStorage();
  expect((await idsIn(await tableIn(root, { storage }))).length).toBe(LENGTH - DELETED.length);
  expect(storage.reads.filter((path) => path === file.file_path)).toHaveLength(3);
  expect(storage.rangeBytes).toBeGreaterThan(0);
  expect(storage.rangeBytes).toBeLessThan(file.file_size_in_bytes / 20);
});

test('deleted positions count on across row groups', async () => {
  const ids = await idsIn(await tableIn(root));
  expect([ids[0], ids[262_141], ids[262_142], ids.at(-1)]).toEqual([1, 262_142, 262_145, LENGTH - 2]);
});

test.each([1, 2, 3])('a failure of ranged read %i keeps its kind', async (failing) => {
  const error = new IcebergError('unavailable', 'The disk is away.');
  class Failing extends RecordingStorage {
    count = 0;
    readRange(...range) {
      return ++this.count === failing ? Promise.reject(error) : super.readRange(...range);
    }
  }
  const table = await tableIn(root, { storage: new Failing() });
  await expect(idsIn(table)).rejects.toBe(error);
  expect((await idsIn(table)).length).toBe(LENGTH - DELETED.length);
});

test('a small file takes one read', async () => {
  const storage = new RecordingStorage();
  expect(await readIds(await append(await tableIn(newFolder(), { storage }), rows([1])))).toEqual([1]);
  expect(storage.reads).toHaveLength(1);
  expect(storage.rangeBytes).toBe(0);
});
