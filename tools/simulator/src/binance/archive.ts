import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';
import type { Market } from '../market/market';
import { DAY_MS } from '../time';
import type { Archive } from '../venue/dialect';
import type { Reply } from '../venue/reply';
import type { VenueState } from '../venue/state';
import { quoteAt, timeIn } from './fields';

const PATH = /^\/data\/spot\/(daily|monthly)\/trades\/([^/]+)\/(\2-trades-([\d-]+))\.zip(\.CHECKSUM)?$/;
const MICROSECONDS_FROM_MS = Date.UTC(2025, 0, 1);
const ROWS_PER_CHUNK = 4096;
const NO_SUCH_KEY: Reply = {
  status: 404,
  headers: { 'Content-Type': 'application/xml' },
  body: '<?xml version="1.0" encoding="UTF-8"?>\n<Error><Code>NoSuchKey</Code></Error>',
};

interface Period {
  startMs: number;
  endMs: number;
}

/** The bulk files. A zip comes out the same each time it is built, so its checksum always holds. */
export class BinanceArchive implements Archive {
  /** A zip and its checksum are asked for together, so keeping one saves half the work. */
  private latest: { key: string; zip: Promise<Buffer> } | undefined;

  constructor(private readonly state: VenueState) {}

  async answer(path: string): Promise<Reply> {
    const [, cadence, symbol, name, date, checksumSuffix] = PATH.exec(path) ?? [];
    const market = this.state.markets.find((each) => each.symbol === symbol);
    if (market === undefined) return NO_SUCH_KEY;
    const period = periodOf(cadence, date);
    if (period === undefined || period.endMs > Date.now()) return NO_SUCH_KEY;
    if (market.oldest(1, ...indexRange(market, period)).length === 0) return NO_SUCH_KEY;

    const key = `${name} ${market.holeCount}`;
    if (this.latest?.key !== key) this.latest = { key, zip: zipOf(market, name, period) };
    const zip = await this.latest.zip;
    if (checksumSuffix === undefined) return fileReply('application/zip', this.corruptIfDue(zip));
    return fileReply('text/plain', `${createHash('sha256').update(zip).digest('hex')}  ${name}.zip\n`);
  }

  private corruptIfDue(zip: Buffer): Buffer {
    if (this.state.corruptArchives <= 0) return zip;
    this.state.corruptArchives--;
    const damaged = Buffer.from(zip);
    damaged[damaged.length >> 1] ^= 0xff;
    return damaged;
  }
}

function fileReply(type: string, body: string | Buffer): Reply {
  return { status: 200, headers: { 'Content-Type': type }, body };
}

function periodOf(cadence: string, date: string): Period | undefined {
  const day = cadence === 'daily' ? date : `${date}-01`;
  const start = new Date(`${day}T00:00:00Z`);
  const startMs = start.getTime();
  // `Date` would take 30 February as a day in March.
  if (Number.isNaN(startMs) || start.toISOString().slice(0, 10) !== day) return undefined;
  const endMs =
    cadence === 'daily' ? startMs + DAY_MS : Date.UTC(start.getUTCFullYear(), start.getUTCMonth() + 1);
  return { startMs, endMs };
}

function indexRange({ tape }: Market, { startMs, endMs }: Period): [number, number] {
  return [tape.indexAtTime(startMs * 1000), tape.indexAtTime(endMs * 1000)];
}

function zipOf(market: Market, name: string, period: Period): Promise<Buffer> {
  const zip = new ZipFile();
  zip.addReadStream(Readable.from(csvChunks(market, period)), `${name}.csv`, {
    mtime: new Date(period.endMs),
  });
  zip.end();
  return buffer(zip.outputStream);
}

function* csvChunks(market: Market, period: Period): Generator<Buffer> {
  const unit = period.startMs >= MICROSECONDS_FROM_MS ? 'MICROSECOND' : 'MILLISECOND';
  const [start, end] = indexRange(market, period);
  for (let at = start; at < end; at += ROWS_PER_CHUNK) {
    let text = '';
    for (const index of market.oldest(Infinity, at, Math.min(end, at + ROWS_PER_CHUNK))) {
      text +=
        `${market.idAt(index)},${market.priceAt(index)},${market.quantityAt(index)},${quoteAt(market, index)},` +
        `${timeIn(unit, market.tape.timesMicros[index])},${market.isBuyAt(index) ? 'False' : 'True'},True\n`;
    }
    yield Buffer.from(text);
  }
}
