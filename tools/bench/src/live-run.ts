import { rowsOf, scanTable } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import { startSimulator, type TrueTrade, type Venue } from '@tickberg/simulator';
import { decimalText, referenceCandles } from '@tickberg/testkit';
import { mustAgree } from './harness/agreement';
import { Site, tradeCounter } from './harness/site';
import { waitFor, Watched } from './harness/watched';

const POLL_MS = 25;
/** For starting and for catching up. Spark needs a minute or so for each. */
const LIMIT_MS = 300_000;
const SETTLING_MS = 3000;
const AMOUNT_SCALES = { open_price: 12, high_price: 12, low_price: 12, close_price: 12, volume: 8 } as const;

export interface LiveRun {
  /** For each trade, in order: from its time at the venue until a reader saw it in a committed 1m candle. */
  readonly latenciesMs: Float64Array;
  /** Resident memory of all the processes, each second. */
  readonly megabytes: readonly number[];
  /** Each process's peak, by its name. */
  readonly peakMegabytes: ReadonlyMap<string, number>;
  /** The share of one core that they used. */
  readonly cpuShare: number;
}

export interface Capture {
  readonly venues?: readonly Venue[];
  readonly settings?: object;
  /** Trades flow for this long before those that are timed. */
  readonly warmUpSeconds?: number;
  /** Called at each look at the candles, while trades flow. */
  readonly watch?: (lakehouse: Lakehouse) => Promise<void>;
  /** Starts whatever takes the venues' trades to the site's `gold_ohlcv_1m`. */
  readonly start?: (site: Site, settings: object) => Watched[];
}

/** A capture with a 1 s trigger, of which Binance trades at the given rate. By default it is `run` on three venues. */
export async function measureRun(
  tradesPerSecond: number,
  seconds: number,
  capture: Capture = {},
): Promise<LiveRun> {
  const { venues = ['binance', 'kraken', 'coinbase'], warmUpSeconds = 0, start = startRun } = capture;
  const markets = venues.map((venue) => ({
    venue,
    base: 'BTC',
    quote: 'USDT',
    price: 64_000,
    tradesPerSecond: venue === 'binance' ? tradesPerSecond : 0,
  }));
  const simulator = await startSimulator({ seed: 1, markets, paused: true });
  const exchanges = Object.fromEntries(venues.map((venue) => [venue, simulator.exchanges[venue]]));
  const settings = { trigger: '1s', exchanges, ...capture.settings };
  const site = new Site(settings);
  const processes = start(site, settings);
  const sum = (figureOf: (each: Watched) => number): number =>
    processes.reduce((total, each) => total + figureOf(each), 0);
  const until = (what: string, isDone: () => boolean | Promise<boolean>, moreMs: number = 0): Promise<void> =>
    waitFor(what, processes, isDone, { pollMs: POLL_MS, limitMs: LIMIT_MS + moreMs });
  try {
    await until(
      'the sockets',
      () => sum(({ stderr }) => stderr.match(/"connected"/g)?.length ?? 0) >= venues.length,
    );
    const { lakehouse } = await site.connect();
    const committedCount = tradeCounter(lakehouse, '1m');
    // Every table is made and every module loaded before the clock starts.
    for (const venue of venues) simulator.emit(venue, 'BTCUSDT', 1);
    const firstId = simulator.lastId('binance', 'BTCUSDT') ?? 0;
    await until('the first candles', async () => (await committedCount()) >= venues.length);
    await new Promise((resolve) => setTimeout(resolve, SETTLING_MS));

    const seen: { count: number; atMs: number }[] = [];
    const megabytes: number[] = [];
    const look = async (): Promise<number> => {
      const count = (await committedCount()) - venues.length;
      if (count > (seen.at(-1)?.count ?? 0)) seen.push({ count, atMs: Date.now() });
      return count;
    };
    const flowingMs = (warmUpSeconds + seconds) * 1000;
    const [startMs, startCpuSeconds] = [Date.now(), sum((each) => each.cpuSeconds())];
    const isOver = async (): Promise<boolean> => {
      await look();
      await capture.watch?.(lakehouse);
      if (megabytes.length < (Date.now() - startMs) / 1000)
        megabytes.push(Math.round(sum((each) => each.megabytes())));
      return Date.now() - startMs >= flowingMs;
    };
    simulator.resume();
    await until('the end', isOver, flowingMs);
    const cpuShare = ((sum((each) => each.cpuSeconds()) - startCpuSeconds) * 1000) / flowingMs;
    simulator.pause();
    // Listing the trades takes long enough to delay a look, so it waits until they have all been seen.
    const count = (simulator.lastId('binance', 'BTCUSDT') ?? 0) - firstId;
    await until('the last trade', async () => (await look()) >= count);
    const trades = simulator.trades('binance', 'BTCUSDT');
    await candlesMustBeTrue(lakehouse, trades);

    let commit = 0;
    const latenciesMs = Float64Array.from(trades.slice(1), ({ timestampMicros }, index) => {
      while (seen[commit].count <= index) commit++;
      return seen[commit].atMs - timestampMicros / 1000;
    });
    const timedFromMicros = warmUpSeconds === 0 ? 0 : (startMs + warmUpSeconds * 1000) * 1000;
    const untimed = trades.slice(1).filter(({ timestampMicros }) => timestampMicros < timedFromMicros).length;
    return {
      latenciesMs: latenciesMs.subarray(untimed),
      megabytes,
      peakMegabytes: new Map(processes.map(({ name, peakMegabytes }) => [name, peakMegabytes])),
      cpuShare,
    };
  } finally {
    await Promise.all(processes.map((each) => each.stop()));
    await simulator.close();
    site.remove();
  }
}

function startRun(site: Site): Watched[] {
  return [new Watched('run', site.command('run'))];
}

async function candlesMustBeTrue(lakehouse: Lakehouse, trades: readonly TrueTrade[]): Promise<void> {
  const table = await lakehouse.existing({ name: 'gold_ohlcv_1m' });
  const amounts = Object.keys(AMOUNT_SCALES) as (keyof typeof AMOUNT_SCALES)[];
  const stored: string[] = [];
  for await (const batch of scanTable(table, { filter: { exchange: ['BINANCE'] } })) {
    for (const row of rowsOf(batch, table.schema.fields)) {
      const values = amounts.map((name) => decimalText(row[name] as bigint, AMOUNT_SCALES[name]));
      stored.push(
        [new Date(Number(row.window_start) / 1000).toISOString(), ...values, Number(row.trade_count)].join(),
      );
    }
  }
  const truth = referenceCandles(trades, 1).map((candle) =>
    [candle.window_start, ...amounts.map((name) => candle[name]), candle.trade_count].join(),
  );
  mustAgree("The stored candles and the venue's", stored.sort(), truth);
}
