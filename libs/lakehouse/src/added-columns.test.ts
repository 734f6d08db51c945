import { bytesColumn, columnOf, rowsOf } from '@tickberg/iceberg';
import { GOLD_TABLE } from '@tickberg/schema';
import { withAddedColumns } from './added-columns';

const fields = [
  { id: 100, name: 'order', type: 'long' },
  { id: 101, name: 'pair', type: 'string' },
];
const TEXTS = [
  '{"order":"7"}',
  null,
  '{"order":"x","pair":"XBT/USD"}',
  '{"order":"7"}',
  '{cut',
  '{"order":"8"}',
];
const nulls = Uint8Array.from(TEXTS, (text) => Number(text === null));

test.each([
  ['a dictionary', columnOf('string', TEXTS)],
  [
    'a dictionary whose null has the code of a text',
    {
      ...columnOf(
        'string',
        TEXTS.map((text) => text ?? TEXTS[0]),
      ),
      nulls,
    },
  ],
  ['plain text', { ...bytesColumn(TEXTS.map((text) => Buffer.from(text ?? ''))), nulls }],
])('each row fills its added columns from its own vendor_data, held as %s', (_, vendor_data) => {
  const table = { schema: { fields }, property: () => undefined };
  const filled = withAddedColumns(table, GOLD_TABLE, { length: TEXTS.length, columns: { vendor_data } });
  expect(rowsOf(filled, fields).map(({ order, pair }) => [order, pair])).toEqual([
    [7, null],
    [null, null],
    [null, 'XBT/USD'],
    [7, null],
    [null, null],
    [8, null],
  ]);
});
