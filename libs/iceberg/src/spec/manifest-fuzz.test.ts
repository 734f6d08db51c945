import avro from 'avsc';
import fc from 'fast-check';
import { CREATION } from '../testing/sample';
import { decodeAvroFile, encodeAvroFile } from './avro';
import { decodeManifest, decodeManifestList, encodeManifest, encodeManifestList } from './manifest';

const bounds = [1, 2].map((key) => ({ key, value: Buffer.of(key, 0, 0, 0) }));
const entry = {
  status: 1,
  snapshot_id: 2n ** 62n,
  sequence_number: null,
  file_sequence_number: null,
  data_file: {
    content: 0,
    file_path: '/1.parquet',
    file_format: 'PARQUET',
    partition: [20_000, 'BTC'],
    record_count: 3,
    file_size_in_bytes: 100,
    lower_bounds: bounds,
    upper_bounds: bounds,
  },
};
const counts = ['added', 'existing', 'deleted'].flatMap((kind) => [
  `${kind}_files_count`,
  `${kind}_rows_count`,
]);
const numbers = [
  'manifest_length',
  'partition_spec_id',
  'content',
  'sequence_number',
  'min_sequence_number',
  'added_snapshot_id',
  ...counts,
];
const manifest = {
  ...Object.fromEntries(numbers.map((name) => [name, 0])),
  manifest_path: 'm.avro',
  partitions: [{ contains_null: false, lower_bound: Buffer.of(1) }],
};
const UNREADABLE = { name: 'IcebergError', message: expect.stringContaining('m.avro') };

test.each([
  [
    'manifest',
    encodeManifest([entry, entry], CREATION.specs[0], CREATION.schema),
    (bytes) => decodeManifest(bytes, manifest),
  ],
  [
    'manifest list',
    encodeManifestList([manifest, manifest], { 'snapshot-id': 1, 'sequence-number': 1 }),
    (bytes) => decodeManifestList(bytes, 'm.avro'),
  ],
])('a damaged %s is read or named as unreadable, and never hangs', (_, file, decode) => {
  expect(decode(file)).toHaveLength(2);
  // Mostly in the records, since a changed schema is slow to compile.
  const place = fc.oneof(
    { arbitrary: fc.nat(file.length - 1), weight: 1 },
    { arbitrary: fc.nat(8), weight: 1 },
    { arbitrary: fc.nat(150).map((back) => file.length - 17 - back), weight: 12 },
  );
  const longNumber = fc
    .tuple(fc.nat(255), fc.nat(9))
    .map(([first, length]) => [first | 128, ...Array(length).fill(255), 1]);
  const damage = fc.tuple(place, fc.oneof(fc.array(fc.nat(255), { minLength: 1, maxLength: 3 }), longNumber));
  let refused = 0;
  const property = fc.property(fc.array(damage, { minLength: 1, maxLength: 2 }), (damages) => {
    const bytes = Buffer.from(file);
    for (const [at, patch] of damages) Buffer.from(patch).copy(bytes, at);
    try {
      decode(bytes);
    } catch (error) {
      refused++;
      expect({ name: error.name, message: error.message }).toEqual(UNREADABLE);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
  expect(refused).toBeGreaterThan(200);
});

/** A file of one block that claims so many records. */
function fileOf(schema, count, data) {
  const empty = encodeAvroFile(JSON.stringify(schema), [], {});
  const header = avro.Type.forSchema({ type: 'map', values: 'string' }).toBuffer({
    'avro.schema': JSON.stringify(schema),
  });
  const [long, sync] = [avro.Type.forSchema('long'), empty.subarray(-16)];
  return Buffer.concat([
    empty.subarray(0, 4),
    header,
    sync,
    long.toBuffer(count),
    long.toBuffer(data.length),
    data,
    sync,
  ]);
}

test.each([
  ['a record is damaged', () => fileOf('null', 2 ** 31 - 1, Buffer.alloc(0))],
  [
    'a count is damaged',
    () => fileOf({ type: 'array', items: 'int' }, 1, Buffer.from('feffffffff0f', 'hex')),
  ],
  ['a list is damaged', () => fileOf({ type: 'array', items: 'null' }, 1, Buffer.of(2, 0))],
])('counts that its bytes cannot hold: %s', (cause, file) => {
  expect(() => decodeAvroFile(file(), 'm.avro')).toThrow(cause);
});

test('an Avro file that is no manifest is not taken for one', () => {
  const file = fileOf({ type: 'record', name: 'r', fields: [{ name: 'a', type: 'int' }] }, 1, Buffer.of(2));
  expect(() => decodeManifest(file, manifest)).toThrow('m.avro');
  expect(() => decodeManifestList(file, 'm.avro')).toThrow('no manifest_path');
});
