import { randomUUID } from 'node:crypto';
import { dirname } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { CloudWatch } from '@aws-sdk/client-cloudwatch';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { Glue } from '@aws-sdk/client-glue';
import { Kinesis } from '@aws-sdk/client-kinesis';
import { S3 } from '@aws-sdk/client-s3';
import { NodeHttpHandler } from '@smithy/node-http-handler';
import { clientConfig } from '@tickberg/iceberg/aws';
import { awsRefusal, callOf, forward, MOTO, standIn, strictMoto, useAws } from '@tickberg/iceberg/testing';
import { startSimulator } from '@tickberg/simulator';
import {
  candleValues,
  configFlags,
  eventually,
  referenceCandles,
  Scratch,
  stackVariable,
  start,
  startTickberg,
  succeeded,
  tickbergRows,
  TIMEFRAME_MINUTES,
  WORKSPACE_ROOT,
} from '@tickberg/testkit';
import { ITERATOR_MARK, TestKinesis } from '@tickberg/transport/testing';
import { needOf, signatureOf } from './needs';
import { Template, TEMPLATE_PATH } from './template';

// One deployment, taken through its life by these tests in order. Each job has the template's variables and role.
// Kraken's stream is moto's. Binance's is our stand-in, since moto goes on writing to a shard that has been split.

const NAME = `test-${randomUUID().slice(0, 8)}`;
const NAMESPACE = NAME.replace('-', '_');
const MARKETS = [
  { venue: 'binance', base: 'BTC', quote: 'USDT', price: 64_000, tradesPerSecond: 0.1 },
  { venue: 'kraken', base: 'DOGE', quote: 'USD', price: 0.2, tradesPerSecond: 0.1 },
];
const PATIENCE_MS = 180_000;

const template = new Template(NAME, {
  Namespace: NAMESPACE,
  SignalsNamespace: `${NAMESPACE}_signals`,
  BinanceSymbols: 'BTCUSDT',
  KrakenSymbols: 'DOGE/USD',
  CoinbaseSymbols: '',
});
const binance = new TestKinesis(template.resources.BinanceStream.Properties.Name);
const KRAKEN_STREAM = template.resources.KrakenStream.Properties.Name;
const scratch = new Scratch();
const processes = [];
/** As `job action`. */
const [used, denied] = [new Set(), []];
/** By action. It may answer in AWS's place. */
const faults = new Map();
let front;
let simulator;
let at;
let aws;

beforeAll(async () => {
  const moto = strictMoto();
  front = await standIn((seen) => {
    const { accessKey: job, service } = signatureOf(seen);
    if (template.jobs.includes(job)) {
      const need = needOf(seen);
      used.add(`${job} ${need.action}`);
      if (!template.allows(job, need)) denied.push(`${job} ${need.action} ${need.resources.at(-1)}`);
      const fault = faults.get(need.action)?.();
      if (fault !== undefined) return fault;
    }
    const isOurs =
      service === 'kinesis' && [binance.name, ITERATOR_MARK].some((text) => seen.body.includes(text));
    return isOurs ? binance.answer(callOf(seen)) : moto(seen);
  });
  useAws(front.url);
  const config = { ...clientConfig(), requestHandler: new NodeHttpHandler() };
  aws = Object.fromEntries(
    Object.entries({ CloudWatch, DynamoDB, Glue, Kinesis, S3 }).map(([name, Client]) => [
      name,
      new Client(config),
    ]),
  );
  const { Database, SignalsDatabase, AlertTable } = template.resources;
  await aws.S3.createBucket({ Bucket: NAME });
  for (const { Properties } of [Database, SignalsDatabase]) await aws.Glue.createDatabase(Properties);
  await aws.DynamoDB.createTable({ TableName: NAME, ...AlertTable.Properties });
  await aws.Kinesis.createStream({ StreamName: KRAKEN_STREAM, ShardCount: 1 });
  simulator = await startSimulator({ seed: 1, markets: MARKETS, historyMs: 0, paused: true });
  const { binance: binanceUrls, kraken: krakenUrls } = simulator.exchanges;
  at = configFlags(scratch, {
    exchanges: { binance: binanceUrls, kraken: krakenUrls },
    trigger: '1s',
    repair: { attempts: 1 },
    signals: { whales: { medium: 5000 } },
  });
});

afterEach(async () => {
  faults.clear();
  for (const { child } of processes) child.kill('SIGKILL');
  await Promise.all(processes.splice(0).map(({ exit }) => exit));
  expect(denied.splice(0)).toEqual([]);
});

afterAll(async () => {
  await simulator.close();
  scratch.remove();
});

function startJob(job, flags = [], variables = {}) {
  const started = start(process.execPath, [`${WORKSPACE_ROOT}/apps/${job}/dist/main.js`, ...flags, ...at], {
    ...template.environment,
    AWS_ACCESS_KEY_ID: job,
    ...variables,
  });
  processes.push(started);
  return started;
}

const once = (job, variables) => succeeded(startJob(job, ['--once'], variables));
const command = (...args) => tickbergRows([...args, ...at], template.environment);
const python = (...args) => succeeded(start(stackVariable('STACK_PYTHON'), args));
const emit = (count) =>
  MARKETS.forEach(({ venue, base, quote }) => simulator.emit(venue, base + quote, count));
const inStream = () => binance.shards.flatMap(({ records }) => records);
const count = (operation, text) =>
  front.seen.filter((seen) => callOf(seen)?.operation === operation && seen.body.includes(text)).length;

/** Refuses the next requests for an action. */
function refuse(action, name, times = Infinity) {
  faults.set(action, () => (times-- > 0 ? awsRefusal(name) : undefined));
}

async function metricSum(MetricName, exchange, statistic = 'Sum') {
  const { Datapoints } = await aws.CloudWatch.getMetricStatistics({
    Namespace: 'CryptoPulse/Quality',
    MetricName,
    Dimensions: [
      { Name: 'Lakehouse', Value: NAMESPACE },
      { Name: 'Exchange', Value: exchange },
    ],
    StartTime: new Date(Date.now() - 3_600_000),
    EndTime: new Date(Date.now() + 600_000),
    Period: 86_400,
    Statistics: [statistic],
  });
  return Datapoints.reduce((sum, point) => sum + point[statistic], 0);
}

async function expectMetricsOfQuality() {
  const venues = (await command('quality')).filter(({ rule }) => rule === 'all');
  expect(venues).toHaveLength(2);
  for (const { exchange, processed, passed, failed, late } of venues) {
    const sums = ['Processed', 'Passed', 'Failed', 'Late'].map((name) =>
      metricSum(`Records${name}`, exchange),
    );
    expect(await Promise.all(sums)).toEqual([processed, passed, failed, late]);
  }
  return venues;
}

async function expectAlertsInDynamoDb() {
  const summary = (rows, text) => rows.map((row) => `${text(row.alert_id)} ${text(row.status)}`).sort();
  const { Items } = await aws.DynamoDB.scan({ TableName: NAME });
  expect(summary(Items, ({ S }) => S)).toEqual(summary(await command('alerts'), String));
  return Items;
}

test('cfn-lint passes the template', async () => {
  const lint = start(`${dirname(stackVariable('STACK_PYTHON'))}/cfn-lint`, [TEMPLATE_PATH]);
  expect(await lint.exit).toMatchObject({ code: 0, stdout: '' });
});

test('trades go through Kinesis, across a split and a killed bronze, to exact candles that PyIceberg reads', async () => {
  const ingest = startJob('ingest');
  const bronze = startJob('bronze');
  const emitted = async (trades) => {
    const before = inStream().length;
    emit(trades);
    await eventually(() => expect(inStream().length).toBeGreaterThanOrEqual(before + trades), PATIENCE_MS);
  };
  const committed = (before) =>
    eventually(() => expect(count('UpdateTable', 'bronze_binance')).toBeGreaterThan(before), PATIENCE_MS);
  await eventually(() => {
    emit(1);
    expect(Math.min(count('PutRecords', 'BTCUSDT'), count('PutRecords', 'DOGEUSD'))).toBeGreaterThan(0);
  }, PATIENCE_MS);
  await committed(0);

  // These are in no reply of the venue's, so ingest will have a gap to give up on.
  const firstId = simulator.lastId('binance', 'BTCUSDT') + 1;
  simulator.inject('binance', { kind: 'forget', symbol: 'BTCUSDT', firstId, lastId: firstId + 1 });
  simulator.emit('binance', 'BTCUSDT', 2);
  simulator.inject('binance', { kind: 'malformed', count: 3 });
  let puts = 0;
  binance.refuses = () => ++puts % 7 === 0;
  await emitted(40);
  binance.reshard([0], 2);
  await aws.Kinesis.splitShard({
    StreamName: KRAKEN_STREAM,
    ShardToSplit: 'shardId-000000000000',
    NewStartingHashKey: String(2n ** 127n),
  });
  const commits = count('UpdateTable', 'bronze_binance');
  await emitted(40);
  await committed(commits);
  bronze.child.kill('SIGKILL');
  await bronze.exit;
  await emitted(40);
  ingest.child.kill('SIGTERM');
  expect(await ingest.exit).toMatchObject({ code: 0 });

  // Ingest then repairs over REST what was malformed, and what traded before it had subscribed.
  for (const job of ['bronze', 'silver', 'gold', 'ingest', 'bronze', 'silver', 'gold', 'ohlcv'])
    await once(job, { TICKBERG_BACKFILL: '1h' });
  const names = [
    'bronze_binance_trades',
    ...Object.keys(TIMEFRAME_MINUTES).map((name) => `gold_ohlcv_${name}`),
  ];
  const requests = JSON.stringify(names.map((name) => [name, 'true']));
  const [rows, ...candles] = JSON.parse(
    await python(
      `${WORKSPACE_ROOT}/apps/cli/src/e2e/foreign_read.py`,
      NAMESPACE,
      requests,
      'glue',
      front.url,
    ),
  ).map(({ pyiceberg }) => pyiceberg);
  const order = ({ exchange, window_start }) => exchange + window_start;
  for (const [index, minutes] of Object.values(TIMEFRAME_MINUTES).entries()) {
    expect(candles[index].sort((a, b) => order(a).localeCompare(order(b))).map(candleValues)).toEqual(
      MARKETS.flatMap(({ venue, base, quote }) =>
        referenceCandles(simulator.trades(venue, base + quote), minutes),
      ),
    );
  }
  // Gold would hide a record that bronze had repeated, and gap repair one that it had lost.
  const frames = rows.filter(({ format }) => format === 'binance-frames').sort((a, b) => a.offset - b.offset);
  const sent = inStream().map(({ data }) => atob(data));
  expect(rows).toHaveLength(sent.length);
  expect(frames.map((row) => row.raw_bytes)).toEqual(sent.filter((text) => !text.startsWith('tickberg/1')));
  expect(new Set(frames.map(({ partition }) => partition)).size).toBe(2);
});

test('each alert is in DynamoDB once, through throttling and a replay, by type and by symbol', async () => {
  refuse('dynamodb:PutItem', 'ProvisionedThroughputExceededException', 2);
  await once('signals');
  const items = await expectAlertsInDynamoDb();
  expect(items.length).toBeGreaterThan(1);
  const { AttributeName: ttl } = template.resources.AlertTable.Properties.TimeToLiveSpecification;
  expect(Number(items[0][ttl].N)).toBe(Math.floor(Date.parse(items[0].detected_at.S) / 1000) + 86_400);
  for (const [IndexName, key, S] of [
    ['by_type', 'alert_type', 'whale'],
    ['by_symbol', 'symbol', 'BTCUSDT'],
  ]) {
    const { Items } = await aws.DynamoDB.query({
      TableName: NAME,
      IndexName,
      KeyConditionExpression: `${key} = :key`,
      ExpressionAttributeValues: { ':key': { S } },
    });
    const times = (some) => some.map((item) => Number(item.event_micros.N));
    expect(times(Items)).toEqual(times(items.filter((item) => item[key].S === S)).sort());
  }

  // Had a put no condition, it would take this mark away.
  const marked = { ...items[0], seen: { BOOL: true } };
  await aws.DynamoDB.putItem({ TableName: NAME, Item: marked });
  await command('replay');
  const before = count('PutItem', items[0].alert_id.S);
  await once('signals', { TICKBERG_SIGNALS_DYNAMODB_MAX_AGE: 'forever' });
  expect(count('PutItem', items[0].alert_id.S)).toBe(before + 1);
  expect(await expectAlertsInDynamoDb()).toContainEqual(marked);
});

test('the CloudWatch sums equal tickberg quality, and each DLQ row is in one file, though CloudWatch was down', async () => {
  refuse('cloudwatch:PutMetricData', 'AccessDeniedException');
  const { code, stderr } = await startJob('maintenance', ['--once']).exit;
  expect(stderr).toContain(
    'cloudwatch:PutMetricData failed on the CloudWatch namespace CryptoPulse/Quality: access was denied',
  );
  expect([code, stderr.includes('hush')]).toEqual([1, false]);
  faults.clear();
  await once('maintenance', {
    TICKBERG_RETENTION_SNAPSHOTS: '1',
    TICKBERG_RETENTION_UNREFERENCED_FILES: '1ms',
  });
  const [{ exchange, passed, processed, failed }] = await expectMetricsOfQuality();
  expect(failed).toBeGreaterThan(0);
  expect(await metricSum('QualityScore', exchange, 'Average')).toBeCloseTo((100 * passed) / processed);

  const lines = [];
  for (const { Key } of (await aws.S3.listObjectsV2({ Bucket: NAME, Prefix: 'dlq/' })).Contents) {
    const text = await (await aws.S3.getObject({ Bucket: NAME, Key })).Body.transformToString();
    for (const line of text.trimEnd().split('\n')) lines.push([dirname(Key), JSON.parse(line)]);
  }
  const rows = (await command('dlq')).map((row) => [`dlq/${row.error_reason}/dt=${row.dlq_date}`, row]);
  expect(lines).toHaveLength(rows.length);
  expect(lines).toEqual(expect.arrayContaining(rows));
});

test("each job has used every action of its own policy, but for S3's rare ones", () => {
  const granted = template.jobs.flatMap((job) =>
    template.statementsOf(job).flatMap(({ Action }) => Action.map((action) => `${job} ${action}`)),
  );
  const isRare = (each) => each.endsWith('s3:AbortMultipartUpload') || each === 'gold s3:DeleteObject';
  expect(granted.filter((each) => !used.has(each) && !isRare(each))).toEqual([]);
});

test('run takes the same settings, and its candles go on while CloudWatch is down', async () => {
  let isDown = true;
  const cloudWatch = await standIn((seen) =>
    isDown ? awsRefusal('InternalServiceFault', 500) : forward(MOTO, seen),
  );
  const run = startTickberg(['run', ...at], {
    ...template.environment,
    AWS_ENDPOINT_URL_CLOUDWATCH: cloudWatch.url,
    TICKBERG_JOBS_MAINTENANCE_TRIGGER: '3s',
  });
  processes.push(run);
  emit(5);
  await eventually(() => expect(run.output.stderr).toContain('The counts wait for it'), PATIENCE_MS);
  emit(5);
  await eventually(async () => {
    await setTimeout(2000);
    const candles = await command('candles', '--symbol', 'BTCUSDT');
    expect(candles.map(candleValues)).toEqual(referenceCandles(simulator.trades('binance', 'BTCUSDT'), 1));
  }, PATIENCE_MS);
  isDown = false;
  await eventually(expectMetricsOfQuality, PATIENCE_MS);
  run.child.kill('SIGTERM');
  expect(await run.exit).toMatchObject({ code: 0 });
});
