import { measureRun } from './live-run';
import { scaled } from './options';
import { percentile, report } from './report';

const inSeconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;
const percent = (share: number): string => `${(100 * share).toFixed(1)}% of a core`;

/** The second fifth of a series, when the start is over, and the last. */
function earlyAndLate(values: ArrayLike<number>, share: number): [number, number] {
  const all = Float64Array.from(values);
  const fifth = Math.floor(all.length / 5);
  return [percentile(all.subarray(fifth, 2 * fifth), share), percentile(all.subarray(-fifth), share)];
}

export async function benchSteady(seconds: number = scaled(600, 5)): Promise<void> {
  const { latenciesMs, megabytes, peakMegabytes, cpuShare } = await measureRun(1000, seconds);
  const [p99, peak] = [percentile(latenciesMs, 0.99), Math.round(Math.max(...peakMegabytes.values()))];
  const [earlyMs, lateMs] = earlyAndLate(latenciesMs, 0.99);
  const [earlyMb, lateMb] = earlyAndLate(megabytes, 0.5);
  report(
    `run, 1,000 trades/s for ${seconds} s: to a 1m candle`,
    `p50 ${inSeconds(percentile(latenciesMs, 0.5))}, p99 ${inSeconds(p99)}`,
    ['p99 under 2 s', p99 < 2000],
  );
  report('  p99 early and late', `${inSeconds(earlyMs)}, ${inSeconds(lateMs)}`, [
    'within a fifth',
    lateMs < 1.2 * earlyMs,
  ]);
  report('  peak memory', `${peak} MB`, ['under 300 MB', peak < 300]);
  report('  median memory early and late', `${earlyMb} MB, ${lateMb} MB`, [
    'within a tenth',
    lateMb < 1.1 * earlyMb,
  ]);
  report('  processor', percent(cpuShare));
}

export async function benchBurst(seconds: number = scaled(60, 5)): Promise<void> {
  const { latenciesMs, peakMegabytes, cpuShare } = await measureRun(20_000, seconds);
  const peak = Math.round(Math.max(...peakMegabytes.values()));
  const [earlyMs, lateMs] = earlyAndLate(latenciesMs, 0.5);
  report(
    `run, 20,000 trades/s for ${seconds} s: p50 early, late`,
    `${inSeconds(earlyMs)}, ${inSeconds(lateMs)}`,
    ['not falling behind', lateMs < earlyMs + 500],
  );
  report('  p99, peak memory', `${inSeconds(percentile(latenciesMs, 0.99))}, ${peak} MB`);
  report('  processor', percent(cpuShare));
}

export async function benchIdle(seconds: number = scaled(60, 5)): Promise<void> {
  const { cpuShare } = await measureRun(0, seconds);
  report(`run, three quiet venues for ${seconds} s`, percent(cpuShare), ['under 2%', cpuShare < 0.02]);
}
