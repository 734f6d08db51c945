import { loadSettings } from '@tickberg/runtime';
import { ddlOf } from './statements';

async function statements(dialect, environment = {}, exchange = undefined) {
  const { settings } = await loadSettings({ environment });
  return ddlOf(dialect, settings, exchange).split(';\n').slice(0, -1);
}

const tableOf = (all, name) => all.find((each) => each.includes(`\`${name}\` (`));

test("Athena's has Hive's types, a location and no NOT NULL", async () => {
  const all = await statements('athena', { TICKBERG_WAREHOUSE: "s3://lake/it's/" });
  const silver = tableOf(all, 'silver_kraken_trades');
  for (const part of [
    'CREATE TABLE IF NOT EXISTS `market_data`.`silver_kraken_trades` (\n',
    '  `timestamp` bigint,\n  `price` decimal(24,12),\n',
    '  `trade_conditions` array<string>,\n',
    "PARTITIONED BY (day(`validation_timestamp`))\nLOCATION 's3://lake/it\\'s/market_data/silver_kraken_trades'\n",
    "TBLPROPERTIES ('table_type' = 'ICEBERG'",
  ])
    expect(silver).toContain(part);
  expect(all.join()).not.toContain('NOT NULL');
});

test("Spark's says which columns are required, and leaves a local warehouse's place to the catalog", async () => {
  const bronze = tableOf(await statements('spark'), 'bronze_binance_trades');
  expect(bronze).toContain(
    '  `raw_bytes` binary NOT NULL,\n  `format` string NOT NULL,\n  `context` string,\n',
  );
  expect(bronze).toContain(')\nUSING iceberg\nPARTITIONED BY (`ingestion_date`)\nTBLPROPERTIES');
});

test.each([
  [{}, undefined, ['binance', 'kraken', 'coinbase']],
  [{ TICKBERG_EXCHANGES_KRAKEN_SYMBOLS: 'BTC/USD' }, undefined, ['kraken']],
  [{}, 'OKX', ['okx']],
])('with %j and --exchange %s, the venues are %j', async (environment, exchange, venues) => {
  const text = (await statements('trino', environment, exchange)).join();
  expect(text.match(/(?<=bronze_)\w+(?=_trades)/g)).toEqual(venues);
});
