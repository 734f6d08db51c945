import { queryCandles, queryOnTrino } from '@tickberg/query';
import type { Result, Row } from '@tickberg/runtime';
import { MICROS_PER_MINUTE } from '@tickberg/schema';
import { stackSettings } from '@tickberg/testkit';
import { mustAgree } from './harness/agreement';
import { importInto, noted } from './harness/imports';
import { Site } from './harness/site';
import { needServices } from './harness/stack';
import { frames, HOUR_MS } from './input/inputs';
import { OPTIONS, scaled } from './options';
import { note, percentile, ratios, report, reportRuns, short } from './report';

const SYMBOL = 'BTCUSDT';
const WARM_UP_QUERIES = 100;
const QUERIES_A_RUN = 200;

type Query = () => Promise<Result>;

/** The last hour of 5m candles from a year of eight markets in the REST catalog and S3, by our library and by Trino. */
export async function benchRecent(): Promise<void> {
  const input = await frames({ millions: 2, days: 365 });
  await needServices('postgres', 's3', 'catalog');
  const site = new Site(stackSettings());
  await importInto(site, input);
  noted('maintain', await site.tickberg('maintain'));
  if (!OPTIONS.isOursOnly) await needServices('trino');
  const { lakehouse, settings } = await site.connect();

  const toMs = input.startMs + input.durationMs;
  const fromMs = toMs - HOUR_MS;
  const range = { fromMicros: fromMs * 1000, toMicros: toMs * 1000 };
  const market = { exchange: 'BINANCE', symbol: SYMBOL };
  const here: Query = () =>
    queryCandles(lakehouse, { ...market, ...range, widthMicros: 5 * MICROS_PER_MINUTE });
  const [from, to] = [fromMs, toMs - 1].map((ms) =>
    new Date(ms).toISOString().replace('T', ' ').slice(0, -1),
  );
  const sql = `SELECT *, true AS complete FROM gold_ohlcv_5m WHERE exchange = 'BINANCE' AND symbol = '${SYMBOL}'
    AND window_date BETWEEN DATE '${from.slice(0, 10)}' AND DATE '${to.slice(0, 10)}'
    AND window_start BETWEEN TIMESTAMP '${from} UTC' AND TIMESTAMP '${to} UTC' ORDER BY window_start`;
  const onTrino: Query = () => queryOnTrino(settings, sql);

  const candles = await rowsOf(here);
  if (candles.length === 0) throw new Error('The last hour has no candles.');
  const sides = [
    { name: 'ours', query: here },
    ...(OPTIONS.isOursOnly ? [] : [{ name: 'Trino', query: onTrino }]),
  ].map((side) => ({ ...side, p50: [] as number[], p99: [] as number[] }));
  for (const { query } of sides) await timesOf(query, scaled(WARM_UP_QUERIES, 3), candles);
  for (let run = 0; run < OPTIONS.runs; run++) {
    for (const { name, query, p50, p99 } of sides) {
      const millis = await timesOf(query, scaled(QUERIES_A_RUN, 10), candles);
      p50.push(percentile(millis, 0.5));
      p99.push(percentile(millis, 0.99));
      note(`${name}: p50 ${short(p50[run])} ms, p99 ${short(p99[run])} ms`);
    }
  }
  for (const { name, p50, p99 } of sides) {
    reportRuns(`The last hour of 5m candles, ${name}: p50`, p50, 'ms');
    reportRuns('  p99', p99, 'ms');
  }
  if (OPTIONS.isOursOnly) return;
  reportRuns("  Trino's p99 is", ratios(sides[1].p99, sides[0].p99), 'times ours', [
    'at least 10 times',
    (ratio) => ratio >= 10,
  ]);
  report(`Both sides' ${candles.length} candles`, 'agree in every query');
}

async function timesOf(query: Query, count: number, expected: readonly Row[]): Promise<number[]> {
  const millis: number[] = [];
  while (millis.length < count) {
    const startMs = performance.now();
    const rows = await rowsOf(query);
    millis.push(performance.now() - startMs);
    mustAgree('The candles', expected, rows);
  }
  return millis;
}

async function rowsOf(query: Query): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const page of (await query()).pages) rows.push(...page);
  return rows;
}
