import type { Input } from '../input/inputs';
import type { Site } from './site';

// A time for a wrong result means nothing, so a disagreement fails the benchmark at any scale.

export function mustAgree(what: string, ours: unknown, theirs: unknown): void {
  const [left, right] = [ours, theirs].map((value) => JSON.stringify(value));
  if (left !== right) throw new Error(`${what} disagree:\n${left.slice(0, 2000)}\n${right.slice(0, 2000)}`);
}

const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** Another side's 1m candles: a query for symbol, w (seconds), o, h, l, c, v and n, and how its qv may differ. */
interface Minutes {
  readonly name: string;
  readonly query: string;
  readonly quoteVolumeDiffers: string;
}

export function generatedMinutes({ minutesFile }: Input): Minutes {
  const amounts = ['o', 'h', 'l', 'c', 'v'].map((name) => `${name}: 'DECIMAL(38,8)'`).join();
  const columns = `{symbol: 'VARCHAR', w: 'BIGINT', ${amounts}, n: 'BIGINT'}`;
  return {
    name: 'the input',
    query: `FROM read_csv(${literal(minutesFile)}, header = false, columns = ${columns})`,
    quoteVolumeDiffers: 'false',
  };
}

export function duckDbMinutes(folder: string): Minutes {
  return {
    name: 'DuckDB',
    query: `FROM read_parquet(${literal(`${folder}/1m`)})`,
    quoteVolumeDiffers: 'qv != quote_volume',
  };
}

export function sparkMinutes(warehouse: string): Minutes {
  return {
    name: 'Spark',
    query: `SELECT symbol, epoch(window_start) w, open_price o, high_price h, low_price l, close_price c, volume v,
      trade_count n, quote_volume qv FROM read_parquet(${literal(`${warehouse}/m/ohlcv_1m/data/*/*.parquet`)})`,
    // Spark rounds each price times quantity to six places.
    quoteVolumeDiffers: 'abs(qv::DECIMAL(38,20) - quote_volume) > n * 0.0000005',
  };
}

/** Gives how many candles there are. */
export async function minutesMustAgree(
  site: Site,
  { name, query, quoteVolumeDiffers }: Minutes,
): Promise<number> {
  const comparison = `SELECT count(*) candles, count(*) FILTER ((o, h, l, c, v, n) IS DISTINCT FROM
      (open_price, high_price, low_price, close_price, volume, trade_count) OR ${quoteVolumeDiffers}) differing
    FROM gold_ohlcv_1m ours FULL JOIN (${query}) theirs ON ours.symbol = theirs.symbol AND epoch(window_start) = w`;
  const { stdout } = await site.tickberg('sql', comparison, '--format', 'json');
  const [{ candles, differing }] = JSON.parse(stdout) as { candles: number; differing: number }[];
  if (differing > 0 || candles === 0)
    throw new Error(`${differing} of ${candles} 1m candles differ from those of ${name}.`);
  return candles;
}
