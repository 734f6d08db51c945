import { randomUUID } from 'node:crypto';
import { STACK_BROKER } from '@tickberg/testkit';
import { sparkBaseline } from './harness/baselines';
import { reportMemory } from './harness/imports';
import { Site } from './harness/site';
import { BINANCE_TOPIC, needServices, withNewTopics } from './harness/stack';
import { startJob, Watched } from './harness/watched';
import { measureRun, type Capture, type LiveRun } from './live-run';
import { OPTIONS, scaled } from './options';
import { note, percentile, ratios, report, reportRuns, short } from './report';

const TRADES_A_SECOND = 1000;
const JOBS = ['ingest', 'bronze', 'silver', 'gold', 'ohlcv', 'signals', 'maintenance'];
/** Spark's is long because a JVM is slow until it has compiled its hot code. */
const WARM_UP_SECONDS = { ours: 5, spark: 60 };

const secondsAt = (share: number, runs: readonly LiveRun[]): number[] =>
  runs.map(({ latenciesMs }) => percentile(latenciesMs, share) / 1000);
const peaksOf = (name: string, runs: readonly LiveRun[]): number[] =>
  runs.map(({ peakMegabytes }) => peakMegabytes.get(name) ?? NaN);

/** From the simulator through Kafka to a 1m candle in a local folder: by `run`, by the jobs apart, and by Spark. */
export async function benchLatency(seconds: number = scaled(120, 5)): Promise<void> {
  const startSpark = OPTIONS.isOursOnly ? undefined : await sparkStarter();
  await needServices('kafka');
  const throughKafka = async (
    name: string,
    warmUpSeconds: number,
    start?: Capture['start'],
  ): Promise<LiveRun> => {
    const settings = { kafka: { brokers: [STACK_BROKER], group: `bench-${randomUUID()}` } };
    const capture: Capture = { venues: ['binance'], settings, warmUpSeconds: scaled(warmUpSeconds), start };
    const run = await withNewTopics(() => measureRun(TRADES_A_SECOND, seconds, capture));
    const peaks = [...run.peakMegabytes].map(([each, megabytes]) => `${each} ${short(megabytes)} MB`);
    note(`${name}: p99 ${short(secondsAt(0.99, [run])[0])} s, ${peaks.join(', ')}`);
    return run;
  };
  const [together, apart, spark]: LiveRun[][] = [[], [], []];
  for (let run = 0; run < OPTIONS.runs; run++) {
    together.push(await throughKafka('run', WARM_UP_SECONDS.ours));
    apart.push(
      await throughKafka('apart', WARM_UP_SECONDS.ours, ({ flags }) =>
        JOBS.map((job) => startJob(job, flags)),
      ),
    );
    if (startSpark !== undefined) spark.push(await throughKafka('Spark', WARM_UP_SECONDS.spark, startSpark));
  }

  reportLatency(`run through Kafka, 1,000 trades/s for ${seconds} s`, together);
  reportMemory('  peak memory', peaksOf('run', together), 300);
  reportLatency('The jobs apart', apart);
  for (const job of JOBS) reportMemory(`  peak memory of ${job}`, peaksOf(job, apart), 150);
  if (OPTIONS.isOursOnly) return;
  reportLatency('Spark Structured Streaming', spark);
  reportMemory('  peak memory', peaksOf('Spark', spark));
  reportRuns('  its p99 is', ratios(secondsAt(0.99, spark), secondsAt(0.99, together)), "times run's", [
    'at least 10 times',
    (ratio) => ratio >= 10,
  ]);
  report("Each side's 1m candles and the venue's", 'agree in every run');
}

/** Our ingest fills the topic for Spark too, so the route is the same. Its memory is not counted as Spark's. */
async function sparkStarter(): Promise<Capture['start']> {
  const script = await sparkBaseline('spark_stream.py', { readsKafka: true });
  return ({ warehouse }, settings) => [
    startJob('ingest', new Site(settings).flags),
    new Watched('Spark', script.command(STACK_BROKER, BINANCE_TOPIC, warehouse), script.environment),
  ];
}

function reportLatency(what: string, runs: readonly LiveRun[]): void {
  reportRuns(`${what}: p50`, secondsAt(0.5, runs), 's');
  reportRuns('  p99', secondsAt(0.99, runs), 's');
}
