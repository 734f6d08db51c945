import { hash } from 'node:crypto';
import { createWriteStream, existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import yazl from 'yazl';
import { CACHE, needFreeDisk, scratchFolder } from '../harness/folders';
import { OPTIONS, scaled } from '../options';
import { note } from '../report';
import { EIGHT_MARKETS, tradesOf, type Flow, type Market } from './flow';
import { asArchiveRows, asFrames, TrueMinutes, type Layout } from './lines';

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;
const START_MS = Date.UTC(2024, 2, 1);
const MOST_BYTES_A_TRADE = 180;
const CHUNK_CHARACTERS = 1 << 16;

export interface Input extends Flow {
  readonly label: string;
  readonly file: string;
  /** Its true 1m candles. */
  readonly minutesFile: string;
}

interface Shape {
  readonly millions: number;
  readonly days: number;
  readonly markets?: readonly Market[];
  readonly startMs?: number;
}

/** The benchmark input: a day of eight markets. */
export const standardFrames = (): Promise<Input> => frames({ millions: 5, days: 1 });

export function frames(shape: Shape): Promise<Input> {
  return cached(flowOf(shape), asFrames, 'frames', 'frames.ndjson');
}

/** One market's zipped CSV, as Binance publishes it. */
export function archive(shape: Omit<Shape, 'markets'>): Promise<Input> {
  const flow = flowOf({ ...shape, markets: EIGHT_MARKETS.slice(0, 1) });
  const date = new Date(flow.startMs).toISOString().slice(0, 10);
  return cached(flow, asArchiveRows, 'CSV rows', `BTCUSDT-trades-${date}.zip`);
}

/** Count and duration shrink together, so a trial has as many trades to a candle as the whole. */
function flowOf({ millions, days, markets = EIGHT_MARKETS, startMs = START_MS }: Shape): Flow {
  return {
    markets,
    count: scaled(millions * 1e6, 1000),
    startMs,
    durationMs: Math.ceil((days * DAY_MS * OPTIONS.scale) / 60_000) * 60_000,
  };
}

async function cached(flow: Flow, layout: Layout, unit: string, fileName: string): Promise<Input> {
  // A sample is in the key, so a change to the generator is not hidden by an old file.
  const sample = [...chunksOf({ ...flow, count: 1000 }, layout, new TrueMinutes(flow.markets))].join('');
  const folder = `${CACHE}/inputs/${flow.count}-${hash('sha256', JSON.stringify([flow, sample])).slice(0, 12)}`;
  const label = `${flow.count.toLocaleString('en')} ${unit}`;
  if (!existsSync(folder)) {
    needFreeDisk(flow.count * MOST_BYTES_A_TRADE);
    const [draft, startMs] = [scratchFolder(), Date.now()];
    const minutes = new TrueMinutes(flow.markets);
    const bytes = Readable.from(chunksOf(flow, layout, minutes), { objectMode: false });
    // Flushed, or the first measurement would share the disk with it.
    const file = createWriteStream(`${draft}/${fileName}`, { flush: true, highWaterMark: 4 << 20 });
    await pipeline(fileName.endsWith('.zip') ? zipped(bytes, fileName.replace(/zip$/, 'csv')) : bytes, file);
    writeFileSync(`${draft}/minutes.csv`, minutes.finish());
    mkdirSync(`${CACHE}/inputs`, { recursive: true });
    renameSync(draft, folder);
    note(`made ${label} in ${Math.round((Date.now() - startMs) / 1000)} s`);
  }
  return { ...flow, label, file: `${folder}/${fileName}`, minutesFile: `${folder}/minutes.csv` };
}

function* chunksOf(flow: Flow, layout: Layout, minutes: TrueMinutes): Generator<Buffer> {
  const writers = flow.markets.map(layout);
  let text = '';
  for (const trade of tradesOf(flow)) {
    minutes.add(trade);
    text += writers[trade.market](trade);
    if (text.length < CHUNK_CHARACTERS) continue;
    yield Buffer.from(text, 'latin1');
    text = '';
  }
  yield Buffer.from(text, 'latin1');
}

function zipped(bytes: Readable, memberName: string): NodeJS.ReadableStream {
  const zip = new yazl.ZipFile();
  zip.addReadStream(bytes, memberName);
  zip.end();
  return zip.outputStream;
}
