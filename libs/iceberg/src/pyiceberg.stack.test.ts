import { changedFiles } from './scan/changes';
import { planFiles } from './scan/plan';
import { newName } from './testing/catalog-contract';
import { append, CREATION, readIds, readRows, row, rows } from './testing/sample';
import { pyiceberg, stackWarehouse } from './testing/stack';

test('PyIceberg and we read what the other wrote, and commit on top of it', async () => {
  const name = newName();
  const empty = await stackWarehouse().findOrCreate(name, {
    ...CREATION,
    specs: [{ 'spec-id': 0, fields: [CREATION.specs[0].fields[1]] }],
  });
  const ours = await append(empty, [
    row(1, { price: 255n, tags: ['a', 'é'] }),
    row(2, { note: 'n' }),
    row(3),
  ]);
  const printed = await pyiceberg(`
import json
table = catalog.load_table('${name.namespace}.trades')
read = table.scan(row_filter="id < 3").to_arrow()
print(json.dumps(read.to_pylist(), default=str))
table.append(read.set_column(0, read.schema.field(0), [[11, 12]]))
table.delete("id = 3")`);
  expect(JSON.parse(printed)).toEqual([
    {
      id: 1,
      symbol: 'BTC',
      time: '2024-10-04 00:00:00.000001+00:00',
      price: '2.55E-10',
      note: null,
      tags: ['a', 'é'],
    },
    {
      id: 2,
      symbol: 'BTC',
      time: '2024-10-04 00:00:00.000002+00:00',
      price: '2.000000000001',
      note: 'n',
      tags: [],
    },
  ]);

  const table = await append(ours, rows([13]));
  const [first, second] = await readRows(ours);
  expect(await readRows(table)).toEqual([
    first,
    second,
    { ...first, id: 11 },
    { ...second, id: 12 },
    row(13),
  ]);
  const [{ file }] = await planFiles(ours);
  const changes = await changedFiles(table, ours.snapshot['snapshot-id']);
  expect(changes.map(({ added, removed }) => [added.length, removed.map((each) => each.file_path)])).toEqual([
    [1, []],
    [1, [file.file_path]],
    [1, []],
  ]);
  const ids = await pyiceberg(
    `print(sorted(catalog.load_table('${name.namespace}.trades').scan().to_arrow()['id'].to_pylist()))`,
  );
  expect(JSON.parse(ids)).toEqual([1, 2, 11, 12, 13]);
});

test("we read every type in PyIceberg's own table, in each Parquet codec and Arrow layout", async () => {
  const name = newName();
  const codecs = ['zstd', 'snappy', 'gzip', 'brotli', 'lz4', 'uncompressed'];
  await pyiceberg(`
import pyarrow as pa
from decimal import Decimal
def rows(id, text, binary, sequence):
    columns = {
        'id': (pa.int64(), id),
        'small': (pa.decimal128(9, 2), Decimal('-1234567.89')),
        'medium': (pa.decimal128(18, 8), Decimal('-1234567890.12345678')),
        'large': (pa.decimal128(38, 20), Decimal('-1.00000000000000000001')),
        'zoned': (pa.timestamp('us', 'UTC'), 1_000_001),
        'plain': (pa.timestamp('ms'), -1),
        'day': (pa.date32(), 2),
        'flag': (pa.bool_(), True),
        'text': (text, 'é'),
        'bytes': (binary, bytes([0, 255])),
        'texts': (sequence(text), ['a', None]),
    }
    return pa.table({name: pa.array([value, None], kind) for name, (kind, value) in columns.items()})
layouts = [(pa.string(), pa.binary(), pa.list_), (pa.large_string(), pa.large_binary(), pa.large_list)]
catalog.create_namespace('${name.namespace}')
table = catalog.create_table('${name.namespace}.trades', rows(0, *layouts[0]).schema)
for id, codec in enumerate(${JSON.stringify(codecs)}):
    with table.transaction() as change:
        change.set_properties({'write.parquet.compression-codec': codec, 'write.avro.compression-codec': ['gzip', 'null'][id % 2]})
    table.append(rows(id, *layouts[id % 2]))`);

  const table = await stackWarehouse().load(name);
  const full = {
    small: -123456789n,
    medium: -123456789012345678n,
    large: -100000000000000000001n,
    zoned: 1_000_001,
    plain: -1000,
    day: 2,
    flag: true,
    text: 'é',
    bytes: Buffer.of(0, 255),
    texts: ['a', null],
  };
  expect(await readRows(table, { id: {} })).toEqual(codecs.map((_, id) => ({ id, ...full })));
  expect(await readIds(table, { small: [full.small], medium: [full.medium], id: [3] })).toEqual([3]);
  const blanks = (await readRows(table)).filter((each) =>
    Object.values(each).every((value) => value === null),
  );
  expect(blanks).toHaveLength(codecs.length);
});
