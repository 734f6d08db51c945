import { STACK_BROKER, stackSettings } from '@tickberg/testkit';
import { generatedMinutes, minutesMustAgree } from './harness/agreement';
import { importCost, reportMemory, secondsOf, type Cost } from './harness/imports';
import { Site, tradeCounter } from './harness/site';
import { BINANCE_TOPIC, needServices, withNewTopics } from './harness/stack';
import { measure, PATIENCE_MS, startJob, waitFor } from './harness/watched';
import { symbolOf } from './input/flow';
import { standardFrames, type Input } from './input/inputs';
import { OPTIONS } from './options';
import { note, ratios, reportRuns, short } from './report';

const JOBS = ['bronze', 'silver', 'gold', 'ohlcv'];
/** Each poll is work for the catalog, on the same cores. */
const POLL_MS = 500;

interface Drained {
  readonly seconds: number;
  /** Of each job. */
  readonly megabytes: readonly number[];
}

/** The standard frames from Kafka to candles in the REST catalog and S3, in turn with their `import` to a folder. */
export async function benchDrain(): Promise<void> {
  const input = await standardFrames();
  await needServices('postgres', 's3', 'catalog', 'kafka');
  await withNewTopics(async () => {
    await produce(input);
    const imports: Cost[] = [];
    const drains: Drained[] = [];
    for (let run = 0; run < OPTIONS.runs; run++) {
      imports.push(await importCost(input));
      drains.push(await drainOnce(input));
    }
    const seconds = drains.map((each) => each.seconds);
    reportRuns(`import, ${input.label}`, secondsOf(imports), 's');
    reportRuns('From Kafka to the catalog and S3, a process a job', seconds, 's');
    reportRuns('  that takes', ratios(seconds, secondsOf(imports)), 'times as long', [
      'within 4 times',
      (ratio) => ratio <= 4,
    ]);
    for (const [index, job] of JOBS.entries())
      reportMemory(
        `  peak memory of ${job}`,
        drains.map(({ megabytes }) => megabytes[index]),
      );
  });
}

/** A message for each frame, with the key, partition, headers and compression that ingest gives it. */
async function produce({ file, markets }: Input): Promise<void> {
  for (const market of markets) {
    const headers = [
      'format=binance-frames',
      `received_micros=${Date.now() * 1000}`,
      `context=${JSON.stringify({ pairs: [`${market.base}/${market.quote}`] })}`,
    ];
    const producer = [
      ...['kcat', '-P', '-b', STACK_BROKER, '-t', BINANCE_TOPIC, '-k', symbolOf(market), '-z', 'gzip'],
      ...['-X', 'partitioner=murmur2_random', '-X', 'enable.idempotence=true'],
      ...headers.flatMap((header) => ['-H', header]),
    ];
    const script = 'grep -F -e "$1" "$2" | "${@:3}"';
    const frames = [`"s":"${symbolOf(market)}"`, file];
    await measure('kcat', ['bash', '-o', 'pipefail', '-c', script, 'produce', ...frames, ...producer]);
  }
}

/** From the start of the processes until the daily candles count every trade. */
async function drainOnce(input: Input): Promise<Drained> {
  const settings = stackSettings();
  const site = new Site({
    ...settings,
    trigger: '1s',
    kafka: { brokers: [STACK_BROKER], group: settings.namespace },
  });
  const counted = tradeCounter((await site.connect()).lakehouse, '1d');
  const startMs = performance.now();
  const jobs = JOBS.map((job) => startJob(job, site.flags));
  let seconds: number;
  try {
    await waitFor('every trade to be in a candle', jobs, async () => (await counted()) >= input.count, {
      pollMs: POLL_MS,
      limitMs: PATIENCE_MS,
    });
    seconds = (performance.now() - startMs) / 1000;
  } finally {
    await Promise.all(jobs.map((job) => job.stop()));
  }
  note(`drain: ${short(seconds)} s`);
  await minutesMustAgree(site, generatedMinutes(input));
  return { seconds, megabytes: jobs.map(({ peakMegabytes }) => peakMegabytes) };
}
