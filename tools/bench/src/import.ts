import { existsSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { Scratch, start, succeeded, TICKBERG, tickbergRows } from '@tickberg/testkit';
import { baselinePython, CACHE, SCRIPTS } from './python';
import { report } from './report';

const FRAME_COUNT = 5_000_000;

interface Measured {
  readonly wall_seconds: number;
  readonly peak_mb: number;
}

/** `import` beside the DuckDB script, on the same frames. */
export async function benchImport(): Promise<void> {
  const python = await baselinePython();
  const frames = `${CACHE}/frames-${FRAME_COUNT}.ndjson`;
  if (!existsSync(frames)) {
    await succeeded(start(python, [`${SCRIPTS}/make_frames.py`, String(FRAME_COUNT), `${frames}.part`]));
    await rename(`${frames}.part`, frames);
  }
  const measure = async (...command: string[]): Promise<Measured> =>
    JSON.parse(
      (await succeeded(start(python, [`${SCRIPTS}/measure.py`, ...command]))).trim().split('\n').at(-1) ?? '',
    ) as Measured;
  const scratch = new Scratch();
  try {
    const [parquet, warehouse] = [`${scratch.root}/duckdb`, scratch.folder()];
    const theirs = await measure(python, `${SCRIPTS}/duckdb_batch.py`, frames, parquet);
    const ours = await measure(process.execPath, TICKBERG, 'import', frames, '--warehouse', warehouse);
    const ratio = ours.wall_seconds / theirs.wall_seconds;
    const { differing, candles } = await compareMinutes(parquet, warehouse);
    report('DuckDB script, 5 million frames', `${theirs.wall_seconds} s, ${theirs.peak_mb} MB`);
    report('import, the same frames', `${ours.wall_seconds} s, ${ratio.toFixed(2)} times DuckDB`, [
      'at most 2 times',
      ratio <= 2,
    ]);
    report('import, peak memory', `${ours.peak_mb} MB`, ['under 1 GB', ours.peak_mb < 1024]);
    report("1m candles that differ from DuckDB's", `${differing} of ${candles}`, [
      'none',
      differing === 0 && candles > 0,
    ]);
  } finally {
    scratch.remove();
  }
}

async function compareMinutes(
  parquet: string,
  warehouse: string,
): Promise<{ differing: number; candles: number }> {
  const query = `SELECT count(*) candles, count(*) FILTER ((o, h, l, c, v, n, qv) IS DISTINCT FROM
      (open_price, high_price, low_price, close_price, volume, trade_count, quote_volume)) differing
    FROM gold_ohlcv_1m ours FULL JOIN read_parquet('${parquet.replaceAll("'", "''")}/1m') theirs
      ON ours.symbol = theirs.symbol AND epoch(window_start) = w`;
  const [{ differing, candles }] = await tickbergRows(['sql', query, '--warehouse', warehouse]);
  return { differing: Number(differing), candles: Number(candles) };
}
