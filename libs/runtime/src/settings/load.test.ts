import { Scratch } from '@tickberg/testkit';
import { loadSettings } from './load';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const load = (lines, environment = {}, flags = []) =>
  loadSettings({ configFile: scratch.file('tickberg.yaml', lines), environment, flags });

test('with nothing given, everything is embedded', async () => {
  const { settings } = await loadSettings({ environment: {} });
  expect(settings).toMatchObject({
    warehouse: './lakehouse',
    namespace: 'market_data',
    catalog: { type: 'file' },
    kafka: { brokers: [] },
  });
});

test.each([
  [['kinesis: { stream: trades-{exchange} }'], 'Put quotes round a name with {exchange}.'],
  [['kinesis: { stream: "trades-{venue}" }'], "expected a stream's name"],
  [['kinesis: { stream: trades }', 'kafka: { brokers: ["a:1"] }'], 'this or kafka.brokers, and not both'],
  [['dlq: { files: true }', 'catalog: { type: glue }'], 'set warehouse to an s3:// prefix'],
])('%j is refused', async (lines, message) => {
  await expect(load(lines)).rejects.toThrow(message);
});

test('flags beat variables, which beat the file', async () => {
  const environment = {
    TICKBERG_WAREHOUSE: 'variable',
    TICKBERG_NAMESPACE: 'variable',
    TICKBERG_KAFKA_BROKERS: 'a:1, b:2',
    TICKBERG_S3_PATH_STYLE: 'true',
  };
  const { settings, origins } = await load(
    ['warehouse: file', 'namespace: file', 'trigger: 2s', 'kafka:'],
    environment,
    [['--warehouse', 'warehouse', 'flag']],
  );
  expect(settings).toMatchObject({
    warehouse: 'flag',
    namespace: 'variable',
    trigger: '2s',
    kafka: { brokers: ['a:1', 'b:2'] },
    s3: { path_style: true },
  });
  expect([origins.get('warehouse'), origins.get('namespace')]).toEqual(['--warehouse', 'TICKBERG_NAMESPACE']);
});

test.each([
  [
    ['kafka: { brokrs: [] }'],
    {},
    /Unknown setting kafka\.brokrs in .*tickberg\.yaml\. Did you mean kafka\.brokers\?/,
  ],
  [['triger: 5s'], {}, /Did you mean trigger\?/],
  [['trigger: 5'], {}, /Bad setting trigger in .*yaml: expected a duration/],
  [["schedules: { ohlcv: { 5m: '61 * * * *' } }"], {}, /Bad setting schedules\.ohlcv\.5m in .*yaml: "61 /],
  [[], { TICKBERG_SCHEDULES_BACKFILL: '0 0 1 * 1#2' }, /schedules\.backfill in TICKBERG_SCH.*names no day/],
  [['namespace: ../up'], {}, /Bad setting namespace/],
  [[], { TICKBERG_KAFKA_BROKER: 'a:1' }, /Did you mean TICKBERG_KAFKA_BROKERS\?/],
  [[], { TICKBERG_CATALOG_TYPE: 'hive' }, /catalog\.type in TICKBERG_CATALOG_TYPE: expected one of/],
  [
    ['a: 1', 'postgres: { url: "postgres://u:hunter2@host'],
    {},
    /^(?!.*hunter2).*is not valid YAML: .* at line \d/s,
  ],
])('%j with %j is refused as wrong usage', async (lines, environment, message) => {
  await expect(load(lines, environment)).rejects.toMatchObject({
    kind: 'usage',
    message: expect.stringMatching(message),
  });
});
