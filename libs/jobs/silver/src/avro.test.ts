import { contextForSchema, TRADE_V2_SCHEMA } from '@tickberg/exchanges';
import { rowsOf, scanTable } from '@tickberg/iceberg';
import { BronzeWriter } from '@tickberg/lakehouse';
import { connect, drain, loadSettings } from '@tickberg/runtime';
import { printRow } from '@tickberg/schema';
import { Scratch } from '@tickberg/testkit';
import avro from 'avsc';
import { silverJob } from './job';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const SCHEMA = JSON.parse(TRADE_V2_SCHEMA);
const TIME = 1_709_251_200_123_456;
const TRADE = {
  message_id: 'f47ac10b-58cc-4372-a567-0e02b2c3d479',
  trade_id: 'KRAKEN-41',
  symbol: 'BTCUSD',
  exchange: 'KRAKEN',
  asset_class: 'crypto',
  timestamp: TIME,
  price: Buffer.from('05d21dba0000', 'hex'),
  quantity: Buffer.from([1]),
  currency: 'USD',
  side: 'BUY',
  trade_conditions: [],
  source_sequence: null,
  ingestion_timestamp: TIME + 5,
  platform_sequence: null,
  vendor_data: null,
};

const framed = (fields, schema = SCHEMA) =>
  Buffer.concat([
    Buffer.from([0, 0, 0, 1, 4]),
    avro.Type.forSchema(schema).toBuffer({ ...TRADE, ...fields }),
  ]);

async function throughSilver(messages, context = null) {
  const { settings } = await loadSettings({ environment: { TICKBERG_WAREHOUSE: scratch.folder() } });
  const lakehouse = await connect(settings);
  await lakehouse.prepare();
  const source = { format: 'avro-trade-v2', context, topic: 't', partition: 0, receivedMicros: 1 };
  const records = messages.map((bytes, offset) => ({ ...source, bytes, offset }));
  await new BronzeWriter(lakehouse).append('KRAKEN', records, lakehouse.nowMicros());
  await drain(silverJob(lakehouse, settings));
  const read = async (name) => {
    const table = await lakehouse.find({ name });
    const { fields } = table.schema;
    const rows = [];
    for await (const batch of scanTable(table))
      rows.push(...rowsOf(batch, fields).map((row) => printRow(row, fields)));
    return rows;
  };
  return { silver: await read('silver_kraken_trades'), dlq: await read('silver_dlq_trades') };
}

test('a TradeV2 keeps what it says, and its currency splits its symbol', async () => {
  const { silver } = await throughSilver([
    framed({ side: 'SELL_SHORT', trade_conditions: ['odd', 'lot'], vendor_data: { pair: 'XBT/USD' } }),
    framed({ symbol: 'FOOTUSD', currency: 'TUSD' }),
    framed({ symbol: 'XXBTZUSD' }),
  ]);
  expect(silver).toMatchObject([
    {
      trade_id: 'KRAKEN-41',
      source_sequence: 41,
      timestamp: '2024-03-01T00:00:00.123456Z',
      ingestion_timestamp: '2024-03-01T00:00:00.123461Z',
      price: '64000',
      quantity: '0.00000001',
      side: 'SELL',
      trade_conditions: ['odd', 'lot'],
      vendor_data: '{"pair":"XBT/USD"}',
      schema_id: 260,
    },
    { symbol: 'FOOTUSD', base_asset: 'FOO', currency: 'TUSD', trade_conditions: [], vendor_data: null },
    { symbol: 'BTCUSD', base_asset: 'BTC' },
  ]);
});

test('an id made of a time and a hash is no id, so equal trades stay two', async () => {
  const trade = framed({ trade_id: `KRAKEN-${TIME}-9f86d081` });
  const { silver } = await throughSilver([trade, trade]);
  expect(silver.map((row) => [row.source_sequence, row.source_ordinal])).toEqual([
    [null, 0],
    [null, 1],
  ]);
  expect(silver[0].message_id).not.toBe(silver[1].message_id);
});

test('a bad record goes to the DLQ with its schema id, under the first rule that it breaks', async () => {
  const endlessList = framed({ trade_conditions: ['marker'] });
  Buffer.from('feffffff07', 'hex').copy(endlessList, endlessList.indexOf('marker') - 2);
  const { silver, dlq } = await throughSilver([
    framed({ asset_class: 'futures' }),
    framed({ asset_class: 'futures', trade_id: '' }),
    framed({ price: Buffer.from([0xff]) }),
    framed({ exchange: 'BINANCE' }),
    framed({}).subarray(0, 40),
    endlessList,
    Buffer.from('{}'),
  ]);
  expect(silver).toEqual([]);
  expect(
    dlq.sort((a, b) => a.kafka_offset - b.kafka_offset).map((row) => [row.error_reason, row.schema_id]),
  ).toEqual([
    ['invalid_asset_class', 260],
    ['message_id_required', 260],
    ['price_must_be_positive', 260],
    ['exchange_not_allowed', 260],
    ['deserialization_failed_or_null_fields', 260],
    ['deserialization_failed_or_null_fields', 260],
    ['deserialization_failed_or_null_fields', null],
  ]);
});

test('another version of the schema is read by its own fields and scales', async () => {
  const finer = (field) =>
    field.name === 'price' ? { ...field, type: { ...field.type, scale: 10 } } : field;
  const schema = { ...SCHEMA, fields: [{ name: 'desk', type: 'string' }, ...SCHEMA.fields.map(finer)] };
  const context = JSON.stringify(contextForSchema(JSON.stringify(schema)));
  const { silver } = await throughSilver([framed({ desk: 'a' }, schema)], context);
  expect(silver).toMatchObject([{ source_sequence: 41, price: '640' }]);
});

test('a schema that differs only in its comments needs no context', () => {
  const fields = SCHEMA.fields.map((field) => ({ ...field, doc: 'A field.' }));
  expect(contextForSchema(JSON.stringify({ ...SCHEMA, doc: 'A trade.', fields }))).toBeUndefined();
});
