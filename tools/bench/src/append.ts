import { batchOf, commit, numbersOf, scanTable, writeDataFiles } from '@tickberg/iceberg';
import { declareTable } from '@tickberg/schema';
import { mustAgree } from './harness/agreement';
import { pythonBaseline } from './harness/baselines';
import { scratchFolder } from './harness/folders';
import { Site } from './harness/site';
import { measure } from './harness/watched';
import { OPTIONS, scaled } from './options';
import { ratios, report, reportRuns } from './report';

const ROWS = 1000;
/** A run is the mean of this many, so that it has its share of our merges of manifests. */
const APPENDS_A_RUN = 16;

interface Appends {
  readonly millis: readonly number[];
  readonly rows: number;
  readonly idSum: number;
}

/** Both sides append the same rows to an unpartitioned table, again and again. The runs are the last appends. */
export async function benchAppend(): Promise<void> {
  const timed = OPTIONS.runs * APPENDS_A_RUN;
  const commits = scaled(500, timed);
  const meansOf = ({ millis, rows, idSum }: Appends): number[] => {
    mustAgree(
      'The stored and the appended rows',
      [rows, idSum],
      [commits * ROWS, (commits * ROWS * (ROWS - 1)) / 2],
    );
    const last = millis.slice(-timed);
    return Array.from(
      { length: OPTIONS.runs },
      () => last.splice(0, APPENDS_A_RUN).reduce((sum, ms) => sum + ms) / APPENDS_A_RUN,
    );
  };
  const ours = meansOf(await appendHere(commits));
  reportRuns(`Appending 1,000 rows, at ${commits} commits`, ours, 'ms');
  if (OPTIONS.isOursOnly) return;
  const script = await pythonBaseline('pyiceberg_commits.py');
  const { stdout } = await measure('PyIceberg', script.command(scratchFolder(), String(commits)));
  const theirs = meansOf(JSON.parse(stdout) as Appends);
  reportRuns('PyIceberg', theirs, 'ms');
  reportRuns('  ours is', ratios(theirs, ours), 'times as fast', [
    'at least 30 times',
    (ratio) => ratio >= 30,
  ]);
  report("Both tables' rows", 'agree');
}

async function appendHere(commits: number): Promise<Appends> {
  const { lakehouse } = await new Site().connect();
  let table = await lakehouse.open(declareTable('t', { id: 'long?', symbol: 'string?' }, []));
  const batch = batchOf(
    Array.from({ length: ROWS }, (_, id) => ({ id, symbol: 'BTCUSDT' })),
    table.schema.fields,
  );
  const millis: number[] = [];
  while (millis.length < commits) {
    const startMs = performance.now();
    const add = await writeDataFiles(table, batch);
    table = (await commit(table, () => ({ add }))) ?? table;
    millis.push(performance.now() - startMs);
  }
  let [rows, idSum] = [0, 0];
  for await (const { length, columns } of scanTable(await table.reload(), { columns: ['id'] })) {
    rows += length;
    idSum += numbersOf(columns.id).reduce((sum, id) => sum + id);
  }
  return { millis, rows, idSum };
}
