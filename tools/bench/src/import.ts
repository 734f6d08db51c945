import { duckDbMinutes, minutesMustAgree, sparkMinutes } from './harness/agreement';
import { pythonBaseline, sparkBaseline } from './harness/baselines';
import { remove, scratchFolder } from './harness/folders';
import {
  IMPORT_MEGABYTES,
  importInto,
  memoryOf,
  noted,
  reportCosts,
  secondsOf,
  type Cost,
} from './harness/imports';
import { Site } from './harness/site';
import { measure } from './harness/watched';
import { standardFrames, type Input } from './input/inputs';
import { OPTIONS } from './options';
import { ratios, report, reportRuns } from './report';

/** `import` beside the floor, the DuckDB script and Spark, on the same frames. */
export async function benchImport(): Promise<void> {
  const input = await standardFrames();
  const [floor, ours, duckDb, spark]: Cost[][] = [[], [], [], []];
  for (let run = 0; run < OPTIONS.runs; run++) {
    const site = new Site();
    floor.push(await compressOnce(input));
    ours.push(await importInto(site, input));
    if (!OPTIONS.isOursOnly) {
      duckDb.push(await inDuckDb(input, site));
      spark.push(await inSpark(input, site));
    }
    site.remove();
  }
  reportCosts(`import, ${input.label}`, ours, IMPORT_MEGABYTES);
  reportRuns('The floor: zstd -1 -T2', secondsOf(floor), 's');
  reportRuns('  import takes', ratios(secondsOf(ours), secondsOf(floor)), 'times as long');
  if (OPTIONS.isOursOnly) return;
  reportCosts('Spark with Iceberg', spark);
  reportRuns('  import is', ratios(secondsOf(spark), secondsOf(ours)), 'times as fast', [
    'at least 10 times',
    (ratio) => ratio >= 10,
  ]);
  reportRuns('  Spark uses', ratios(memoryOf(spark), memoryOf(ours)), 'times the memory');
  reportCosts('The DuckDB script', duckDb);
  reportRuns('  import is', ratios(secondsOf(duckDb), secondsOf(ours)), 'times as fast', [
    'faster',
    (ratio) => ratio > 1,
  ]);
  report('1m candles of all three', 'agree in every run');
}

async function compressOnce({ file }: Input): Promise<Cost> {
  const folder = scratchFolder();
  const cost = await measure('zstd', ['zstd', '-1', '-T2', '-q', file, '-o', `${folder}/frames.zst`]);
  remove(folder);
  return cost;
}

async function inDuckDb({ file }: Input, ours: Site): Promise<Cost> {
  const script = await pythonBaseline('duckdb_batch.py');
  const folder = `${scratchFolder()}/parquet`;
  const cost = noted('DuckDB', await measure('DuckDB', script.command(file, folder)));
  await minutesMustAgree(ours, duckDbMinutes(folder));
  remove(folder);
  return cost;
}

async function inSpark({ file }: Input, ours: Site): Promise<Cost> {
  const script = await sparkBaseline('spark_batch.py');
  const folder = scratchFolder();
  const cost = noted('Spark', await measure('Spark', script.command(file, folder), script.environment));
  await minutesMustAgree(ours, sparkMinutes(folder));
  remove(folder);
  return cost;
}
