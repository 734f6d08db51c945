import { commitStep } from '@tickberg/lakehouse';
import { connect, drain, loadSettings, systemClock } from '@tickberg/runtime';
import { formatDay, GAPS_TABLE } from '@tickberg/schema';
import { startSimulator } from '@tickberg/simulator';
import { Scratch } from '@tickberg/testkit';
import { Fetcher } from '../fetcher';
import { configuredVenues } from '../venue';
import { nightlyBackfill } from './nightly';

const DAY_MS = 86_400_000;
const scratch = new Scratch();
let simulator;
afterAll(async () => {
  await simulator.close();
  scratch.remove();
});

test('a run covers the nights that were missed, and stays due until it is fetched and delivered', async () => {
  const markets = [{ venue: 'binance', base: 'BTC', quote: 'USDT', price: 64_000, tradesPerSecond: 1 }];
  const history = { historyMs: 5 * DAY_MS, historyTradesPerSecond: 0.0005 };
  simulator = await startSimulator({ seed: 1, markets, paused: true, ...history });
  const expression = '0 0 29 2 *';
  const given = {
    warehouse: scratch.folder(),
    exchanges: simulator.exchanges,
    schedules: { backfill: expression },
  };
  const flags = Object.entries(given).map((entry) => ['test', ...entry]);
  const { settings } = await loadSettings({ environment: {}, flags });
  const lakehouse = await connect(settings);
  const today = Math.floor(Date.now() / DAY_MS);
  const lastRun = { expression, startedMs: (today - 3) * DAY_MS + 1000, nextMs: (today - 2) * DAY_MS };
  await commitStep(await lakehouse.open(GAPS_TABLE), {
    state: { 'tickberg.schedule.backfill.BINANCE:BTCUSDT': JSON.stringify(lastRun) },
  });

  const errors = [];
  const log = { debug() {}, info() {}, error: (_, message) => errors.push(message) };
  const [venue] = configuredVenues(settings);
  /** As a new process would. Gives the days of the archives that it fetched. */
  async function run(delivered = async () => undefined) {
    const days = new Set();
    const put = async ({ topic }) => days.add(/\d{4}-\d\d-\d\d/.exec(topic)?.[0]);
    const surroundings = { clock: systemClock, log, signal: new AbortController().signal };
    const fetcher = new Fetcher(venue, lakehouse, settings, { put }, surroundings);
    const job = nightlyBackfill(fetcher, venue.markets, { lakehouse, settings, delivered, wake() {} });
    await drain(job).finally(() => job.close());
    return [...days];
  }

  const { archiveUrl } = venue;
  venue.archiveUrl = undefined;
  simulator.inject('binance', { kind: 'block-region', blocked: true });
  expect([await run(), errors]).toEqual([[], [expect.stringContaining('does not serve this region')]]);
  simulator.inject('binance', { kind: 'block-region', blocked: false });
  venue.archiveUrl = archiveUrl;
  await expect(run(() => Promise.reject(new Error('killed')))).rejects.toThrow('killed');
  expect(await run()).toEqual([3, 2, 1].map((ago) => formatDay(today - ago)));
  expect(await run()).toEqual([]);
});
