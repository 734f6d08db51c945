import { setTimeout } from 'node:timers/promises';
import { startSimulator } from '@tickberg/simulator';
import {
  configFlags,
  eventually,
  logLines,
  monitoringQueries,
  Scratch,
  seriesIn,
  startTickberg,
  valueOf,
} from '@tickberg/testkit';

const MARKET = { venue: 'binance', base: 'BTC', quote: 'USDT', price: 64_000, tradesPerSecond: 5 };
const BINANCE = { exchange: 'BINANCE' };
const GOLD = { table: 'gold_crypto_trades' };
const DAY_MS = 86_400_000;

const scratch = new Scratch();
let simulator;
let running;
const logged = (message) => logLines(running.output.stderr).find((line) => line.message === message);
// With a pause, since it is polled and each scrape reads every table.
const scrape = async () => {
  await setTimeout(200);
  return seriesIn(await (await fetch(logged('serving').metrics)).text());
};
const expectValue = (name, labels, value) =>
  eventually(async () => expect(valueOf(await scrape(), name, labels)).toBe(value));
const trades = () => simulator.trades('binance', 'BTCUSDT');

beforeAll(async () => {
  simulator = await startSimulator({
    seed: 1,
    markets: [MARKET],
    paused: true,
    historyMs: 2 * DAY_MS,
    historyTradesPerSecond: 0.02,
  });
  const never = '0 0 29 2 *';
  const settings = {
    trigger: '200ms',
    port: 0,
    exchanges: simulator.exchanges,
    schedules: { ohlcv: { '1m': '* * * * * *', '1d': never }, backfill: never },
  };
  running = startTickberg(['run', ...configFlags(scratch, settings)]);
  await expectValue('tickberg_connections', BINANCE, 1);
  await eventually(() => expect(logged('ran the scheduled backfill')).toBeDefined());
});

afterAll(async () => {
  running.child.kill('SIGKILL');
  await running.exit;
  await simulator.close();
  scratch.remove();
});

test('a schedule that has never run fetches yesterday at the start', () => {
  const { from, to } = logged('ran the scheduled backfill');
  expect([Date.parse(to) % DAY_MS, Date.parse(to) - Date.parse(from)]).toEqual([0, DAY_MS]);
});

test('the metrics tell what happened to the feed and its trades', async () => {
  const held = trades().filter(
    ({ timestampMicros }) => timestampMicros >= Date.parse(logged('ran the scheduled backfill').from) * 1000,
  );
  const before = trades().length;
  simulator.inject('binance', { kind: 'malformed', count: 2 });
  simulator.emit('binance', 'BTCUSDT', 20);
  await expectValue('tickberg_frames_total', BINANCE, trades().length - before);
  simulator.inject('binance', { kind: 'drop' });
  await expectValue('tickberg_reconnects_total', BINANCE, 1);
  await expectValue(
    'tickberg_rows_rejected_total',
    { table: 'silver_binance_trades', reason: 'deserialization_failed_or_null_fields' },
    2,
  );
  await eventually(async () => {
    const series = await scrape();
    const [taken, written, duplicate] = ['in', 'out', 'duplicate'].map((name) =>
      valueOf(series, `tickberg_rows_${name}_total`, GOLD),
    );
    expect(written).toBeGreaterThanOrEqual(held.length + 20);
    expect(taken).toBe(written + duplicate);
    expect(valueOf(series, 'tickberg_commit_seconds_count', GOLD)).toBeGreaterThan(0);
    expect(valueOf(series, 'tickberg_table_files', GOLD)).toBeGreaterThan(0);
    // The 1h table has followed the 1m batch, and the 1d batch is behind but only waiting.
    expect(valueOf(series, 'tickberg_rows_out_total', { table: 'gold_ohlcv_1h' })).toBeGreaterThan(0);
    expect(valueOf(series, 'tickberg_lag_seconds', { stage: 'gold_ohlcv_1d' })).toBe(0);
  });
  expect(await (await fetch(logged('serving').url)).json()).toMatchObject({
    parts: { 'job ohlcv': 'ok', 'job thread': 'ok' },
  });
});

/** What a query names that is not among the series. It adds what the query records to them. */
function unserved({ expr, template, record }, series) {
  const missing = [];
  const grouping = /\b(by|without|on|ignoring) \(([^)]*)\)/g;
  const selectors = expr
    .replace(grouping, '')
    .replace(/\[\w+\]|\b\w+\s*\(/g, ' ')
    .matchAll(/\b([a-z][\w:]*)(?:\{([^}]*)\})?/g);
  let labels = new Set();
  for (const [selector, name, matchers = ''] of selectors) {
    const wanted = Array.from(matchers.matchAll(/(\w+)="([^"]*)"/g));
    const found = series.find(
      (each) => each.name === name && wanted.every(([, key, value]) => each.labels[key] === value),
    );
    if (found === undefined) missing.push(selector);
    else labels = new Set([...labels, ...Object.keys(found.labels)]);
  }
  // Innermost first, since each aggregation leaves the next fewer labels.
  for (const [, word, list] of Array.from(expr.matchAll(grouping)).reverse()) {
    const named = list.split(', ');
    missing.push(...named.filter((label) => !labels.has(label)));
    labels = new Set([...labels].filter((label) => named.includes(label) === ['by', 'on'].includes(word)));
  }
  for (const [, label] of template.matchAll(/\{\{\s*(?:\$labels\.)?(\w+)\s*\}\}/g))
    if (!labels.has(label)) missing.push(label);
  if (record)
    series.push({ name: record, labels: Object.fromEntries([...labels].map((label) => [label, ''])) });
  return missing;
}

test('every metric and label that the rules and the dashboard name is served', async () => {
  const queries = await monitoringQueries();
  const series = await eventually(async () => {
    // Prometheus adds these.
    const scraped = [...(await scrape()), { name: 'up', labels: {} }].map(({ name, labels }) => ({
      name,
      labels: { ...labels, job: 'tickberg', instance: 'run' },
    }));
    expect(queries.flatMap((query) => unserved(query, scraped))).toEqual([]);
    return scraped;
  });
  const wrong = {
    expr: 'max by (venue) (rate(tickberg_lag[5m]) + tickberg_open_gaps{needs="time"} + tickberg_connections)',
    template: '{{exchange}}',
  };
  expect(unserved(wrong, series)).toEqual([
    'tickberg_lag',
    'tickberg_open_gaps{needs="time"}',
    'venue',
    'exchange',
  ]);
});
