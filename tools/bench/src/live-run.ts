import { readFileSync } from 'node:fs';
import { numbersOf, scanTable } from '@tickberg/iceberg';
import { connect, loadSettings, systemClock } from '@tickberg/runtime';
import { startSimulator } from '@tickberg/simulator';
import { configFlags, eventually, Scratch, startTickberg } from '@tickberg/testkit';

const POLL_MS = 25;
/** What Linux counts processor time in. */
const TICKS_A_SECOND = 100;

export interface LiveRun {
  /** For each trade, in order: from its time at the venue until a reader saw it in a committed 1m candle. */
  readonly latenciesMs: Float64Array;
  /** Resident memory, each second. */
  readonly megabytes: readonly number[];
  /** The share of one core that `run` used. */
  readonly cpuShare: number;
}

/** `run` with a 1 s trigger on three simulated venues, of which Binance trades at the given rate. */
export async function measureRun(tradesPerSecond: number, seconds: number): Promise<LiveRun> {
  const markets = (['binance', 'kraken', 'coinbase'] as const).map((venue) => ({
    venue,
    base: 'BTC',
    quote: 'USDT',
    price: 64_000,
    tradesPerSecond: venue === 'binance' ? tradesPerSecond : 0,
  }));
  const simulator = await startSimulator({ seed: 1, markets, paused: true });
  const scratch = new Scratch();
  const at = configFlags(scratch, { trigger: '1s', exchanges: simulator.exchanges });
  const { child, exit, output } = startTickberg(['run', ...at]);
  try {
    await eventually(() => {
      if (output.stderr.match(/"connected"/g)?.length !== markets.length) throw new Error(output.stderr);
    });
    const committedCount = await tradeCounter(at[1]);
    // Every table is made and every module loaded before the clock starts.
    for (const { venue } of markets) simulator.emit(venue, 'BTCUSDT', 1);
    while ((await committedCount()) < markets.length) await systemClock.sleep(POLL_MS);
    await systemClock.sleep(3000);

    const seen: { count: number; atMs: number }[] = [];
    const megabytes: number[] = [];
    const look = async (): Promise<number> => {
      await systemClock.sleep(POLL_MS);
      const count = (await committedCount()) - markets.length;
      if (count > (seen.at(-1)?.count ?? 0)) seen.push({ count, atMs: Date.now() });
      return count;
    };
    const [startMs, startTicks] = [Date.now(), cpuTicks(child.pid)];
    simulator.resume();
    while (Date.now() - startMs < seconds * 1000) {
      await look();
      if (megabytes.length < (Date.now() - startMs) / 1000) megabytes.push(residentMegabytes(child.pid));
    }
    const cpuShare = (cpuTicks(child.pid) - startTicks) / TICKS_A_SECOND / seconds;
    simulator.pause();
    const trades = simulator.trades('binance', 'BTCUSDT').slice(1);
    await eventually(async () => {
      if ((await look()) < trades.length) throw new Error(`run has not caught up:\n${output.stderr}`);
    });
    let commit = 0;
    const latenciesMs = Float64Array.from(trades, ({ timestampMicros }, index) => {
      while (seen[commit].count <= index) commit++;
      return seen[commit].atMs - timestampMicros / 1000;
    });
    return { latenciesMs, megabytes, cpuShare };
  } finally {
    child.kill('SIGTERM');
    await exit;
    await simulator.close();
    scratch.remove();
  }
}

/** Gives a function that counts the trades in the committed 1m candles. */
async function tradeCounter(configFile: string): Promise<() => Promise<number>> {
  const lakehouse = await connect((await loadSettings({ configFile, environment: {} })).settings);
  let last = { sequenceNumber: 0, count: 0 };
  return async () => {
    const table = await lakehouse.find({ name: 'gold_ohlcv_1m' });
    if (table === undefined || table.sequenceNumber === last.sequenceNumber) return last.count;
    last = { sequenceNumber: table.sequenceNumber, count: 0 };
    for await (const { columns } of scanTable(table, { columns: ['trade_count'] })) {
      last.count += numbersOf(columns.trade_count).reduce((sum, count) => sum + count);
    }
    return last.count;
  };
}

function cpuTicks(pid: number | undefined): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return Number(user) + Number(system);
}

function residentMegabytes(pid: number | undefined): number {
  return Math.round(Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024);
}
