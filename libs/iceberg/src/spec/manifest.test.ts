import avro from 'avsc';
import { CREATION } from '../testing/sample';
import { decodeAvroFile, encodeAvroFile } from './avro';
import { manifestSchema } from './avro-schema';
import { decodeManifest, decodeManifestList, encodeManifest, encodeManifestList } from './manifest';

const { schema, specs } = CREATION;
const BIG_ID = 3296962069086406522n;
const file = {
  content: 0,
  file_path: '/a b/1.parquet',
  file_format: 'PARQUET',
  spec_id: 0,
  partition: [20_000, 'BTC'],
  record_count: 3,
  file_size_in_bytes: 100,
};
const entry = {
  status: 1,
  snapshot_id: BIG_ID,
  sequence_number: null,
  file_sequence_number: null,
  data_file: file,
};
const manifest = {
  manifest_path: '/a b/m.avro',
  manifest_length: 1,
  partition_spec_id: 0,
  content: 0,
  sequence_number: 1,
  min_sequence_number: 1,
  added_snapshot_id: BIG_ID,
  added_files_count: 1,
  existing_files_count: 0,
  deleted_files_count: 0,
  added_rows_count: 3,
  existing_rows_count: 0,
  deleted_rows_count: 0,
};
const snapshot = { 'snapshot-id': BIG_ID, 'sequence-number': 1 };

function headerOf(bytes) {
  const { value } = avro.Type.forSchema({ type: 'map', values: 'string' }).decode(bytes, 4);
  return { ...value, avro: JSON.parse(value['avro.schema']) };
}

/** The id of every field and list element in an Avro schema, undefined where one has none. */
function idsIn(type) {
  if (Array.isArray(type)) return type.flatMap(idsIn);
  if (type.type === 'record')
    return type.fields.flatMap((field) => [field['field-id'], ...idsIn(field.type)]);
  if (type.type !== 'array') return [];
  return [...(type.logicalType === 'map' ? [] : [type['element-id']]), ...idsIn(type.items)];
}

test("a manifest's header keeps every field id, and the table's schema and spec", () => {
  const header = headerOf(encodeManifest([entry], specs[0], schema));
  expect(header.avro.name).toBe('manifest_entry');
  expect(idsIn(header.avro)).not.toContain(undefined);
  expect(idsIn(header.avro)).toEqual(expect.arrayContaining([0, 100, 126, 133, 1000, 1001]));
  expect(JSON.parse(header.schema)).toEqual(schema);
  expect(JSON.parse(header['partition-spec'])).toEqual(specs[0].fields);
  expect(header).toMatchObject({ 'format-version': '2', content: 'data', 'partition-spec-id': '0' });
});

test("a manifest list's header keeps every field id", () => {
  const header = headerOf(encodeManifestList([manifest], snapshot));
  expect(header.avro.name).toBe('manifest_file');
  expect(idsIn(header.avro)).not.toContain(undefined);
  expect(idsIn(header.avro)).toEqual(expect.arrayContaining([500, 508, 509]));
  expect(header['snapshot-id']).toBe('3296962069086406522');
});

test('snapshot ids beyond 2^53 are exact in manifests and their lists', () => {
  expect(decodeManifest(encodeManifest([entry], specs[0], schema), manifest)).toMatchObject([entry]);
  expect(decodeManifestList(encodeManifestList([manifest], snapshot), 'list')).toMatchObject([manifest]);
});

test('a day is written as a date, and read as a plain int too', () => {
  const dated = JSON.stringify(manifestSchema(specs[0], schema));
  const plain = dated.replace('{"type":"int","logicalType":"date"}', '"int"');
  expect(plain).not.toBe(dated);
  const stored = { ...entry, data_file: { ...file, partition: { time_day: 20_000, symbol: 'BTC' } } };
  const [read] = decodeManifest(encodeAvroFile(plain, [stored], {}), manifest);
  expect(read.data_file.partition).toEqual([20_000, 'BTC']);
});

test('a manifest list from before an upgrade to format 2 lists data at sequence number 0', () => {
  const stored = { manifest_path: 'm.avro', added_data_files_count: 2 };
  const fields = [
    { name: 'manifest_path', type: 'string' },
    { name: 'added_data_files_count', type: 'int' },
  ];
  const bytes = encodeAvroFile(
    JSON.stringify({ type: 'record', name: 'manifest_file', fields }),
    [stored],
    {},
  );
  expect(decodeManifestList(bytes, 'list')).toMatchObject([
    { added_files_count: 2, content: 0, sequence_number: 0 },
  ]);
});

test('a damaged file is corrupt, and is named', () => {
  const bytes = encodeManifest([entry], specs[0], schema);
  for (const damaged of [
    bytes.subarray(0, -1),
    bytes.subarray(0, -40),
    bytes.subarray(0, 50),
    Buffer.alloc(0),
  ]) {
    expect(() => decodeAvroFile(damaged, 'm.avro')).toThrow(
      expect.objectContaining({ kind: 'corrupt', message: expect.stringContaining('m.avro') }),
    );
  }
});

test('a codec that we lack is unsupported, not corrupt', () => {
  const text = encodeManifest([entry], specs[0], schema).toString('latin1');
  const bytes = Buffer.from(text.replace('codec\x08null', 'codec\x0abzip2'), 'latin1');
  expect(() => decodeAvroFile(bytes, 'm.avro')).toThrow(expect.objectContaining({ kind: 'unsupported' }));
});
