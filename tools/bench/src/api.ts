import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { messageOf } from '@tickberg/iceberg';
import { startSimulator } from '@tickberg/simulator';
import { decimalText, logLines, TARDIS_HEADER } from '@tickberg/testkit';
import type { Asking, Timings } from './api-clients.worker';
import { scratchFolder } from './harness/folders';
import { noted } from './harness/imports';
import { Site } from './harness/site';
import { waitFor, Watched } from './harness/watched';
import { EIGHT_MARKETS, tradesOf, type Flow } from './input/flow';
import { DAY_MS, HOUR_MS } from './input/inputs';
import { OPTIONS, scaled } from './options';
import { percentile, report, reportRuns, short } from './report';

/** Trades a second, and in the 23 hours before the last. */
const VENUES = [
  { venue: 'binance', rate: 800, earlier: 4e6 },
  { venue: 'kraken', rate: 200, earlier: 1e6 },
] as const;
const PAIR = 'symbol=BTCUSDT&exchange=binance,kraken';

const QUESTIONS = [
  ['An hour of 5m candles', 20, 'ohlcv/5m?symbol=BTCUSDT&exchange=binance&from={hour}'],
  ["An hour's spread: its first 1,000 rows", 500, `spread?${PAIR}&from={hour}`],
  ["An hour's spread: all of 0.5% or more", 500, `spread?${PAIR}&from={hour}&threshold=0.5`],
  ["A day's TWAP", 1000, 'twap?symbol=BTCUSDT&exchange=binance&from={day}&to={now}'],
] as const;

/** `run` takes 1,000 trades/s of one pair on two venues, with a day behind it whose last hour was as busy. */
export async function benchApi(seconds: number = scaled(15, 2)): Promise<void> {
  const histories = await Promise.all(VENUES.map((each) => historyOf(each, Date.now())));
  const markets = VENUES.map(({ venue, rate }, index) => ({
    ...{ venue, base: 'BTC', quote: 'USDT', price: 61_000, tradesPerSecond: rate },
    firstId: histories[index].lastId + 1,
  }));
  const simulator = await startSimulator({ seed: 1, markets, paused: true });
  const { binance, kraken } = simulator.exchanges;
  const site = new Site({
    trigger: '1s',
    port: 0,
    exchanges: { binance, kraken },
    api: { requests_per_second: 1e6 },
  });
  noted('import', await site.tickberg('import', ...histories.map(({ file }) => file)));
  noted('signals', await site.tickberg('signals', '--once'));
  noted('maintain', await site.tickberg('maintain'));
  const run = new Watched('run', site.command('run'));
  const isUp = (): boolean => run.stderr.match(/"connected"/g)?.length === VENUES.length;
  await waitFor('the sockets', [run], isUp, { pollMs: 100, limitMs: 60_000 });
  const base = `${String(logLines(run.stderr).find(({ message }) => message === 'serving')?.dashboard)}v1/`;
  simulator.resume();
  await setTimeout(5000);

  for (const [what, targetMs, path] of QUESTIONS) {
    const asking = { url: base + path, seconds, runs: OPTIONS.runs };
    const { first, runs, flatOut } = await ask(asking).catch((error: unknown) =>
      Promise.reject(run.failure(`failed a client (${messageOf(error)})`)),
    );
    const at = (share: number): number[] => runs.map((times) => percentile(times, share));
    reportRuns(`${what}: p50`, at(0.5), 'ms');
    reportRuns('  p99', at(0.99), 'ms', [`under ${targetMs} ms`, (ms) => ms < targetMs]);
    report(
      '  with no pause',
      `${short((3 * flatOut.length) / seconds)} a second, p99 ${short(percentile(flatOut, 0.99))} ms`,
    );
    report('  the first request', `${short(first)} ms`);
  }
  report('Peak memory', `${short(run.peakMegabytes)} MB`);
  await run.stop();
  await simulator.close();
}

async function ask(asking: Asking): Promise<Timings> {
  const clients = new Worker(new URL('api-clients.worker.js', import.meta.url), { workerData: asking });
  const [timings] = (await once(clients, 'message')) as [Timings];
  return timings;
}

async function historyOf(
  { venue, rate, earlier }: (typeof VENUES)[number],
  endMs: number,
): Promise<{ file: string; lastId: number }> {
  const markets = EIGHT_MARKETS.slice(0, 1);
  const flows: Flow[] = [
    { markets, count: scaled(earlier), startMs: endMs - DAY_MS, durationMs: DAY_MS - HOUR_MS },
    {
      markets,
      count: scaled(3600 * rate),
      startMs: endMs - HOUR_MS,
      durationMs: HOUR_MS,
      idOffset: scaled(earlier),
    },
  ];
  const history = { file: `${scratchFolder()}/${venue}.csv`, lastId: 0 };
  function* chunks(): Generator<string> {
    let text = `${TARDIS_HEADER}\n`;
    for (const flow of flows) {
      for (const { id, timeMs, ticks, lots, isBuyerMaker } of tradesOf(flow)) {
        const amounts = `${decimalText(BigInt(ticks), 2)},${decimalText(BigInt(lots), 5)}`;
        text += `${venue},BTC/USDT,${timeMs}000,${timeMs}000,${id},${isBuyerMaker ? 'sell' : 'buy'},${amounts}\n`;
        history.lastId = id;
        if (text.length < 1 << 16) continue;
        yield text;
        text = '';
      }
    }
    yield text;
  }
  await pipeline(Readable.from(chunks()), createWriteStream(history.file));
  return history;
}
