import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { fromBuffer } from 'yauzl';
import { closeAll, start } from '../test-bench';

afterEach(closeAll);

const DAY_MS = 86_400_000;
const markets = [{ venue: 'binance', base: 'BTC', quote: 'USDT', price: 64_000, tradesPerSecond: 0.0005 }];
const dayOf = (ms) => new Date(ms).toISOString().slice(0, 10);
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const startSince2024 = () => start({ markets, historyMs: Date.now() - Date.UTC(2024, 10, 1) });

async function download(simulator, cadence, date, suffix = '') {
  const path = `/data/spot/${cadence}/trades/BTCUSDT/BTCUSDT-trades-${date}.zip${suffix}`;
  const response = await fetch(simulator.exchanges.binance.archive_url + path);
  return { status: response.status, bytes: Buffer.from(await response.arrayBuffer()) };
}

async function unzip(bytes) {
  const zip = await promisify(fromBuffer)(bytes);
  const [entry] = await once(zip, 'entry');
  const csv = await text(await promisify(zip.openReadStream.bind(zip))(entry));
  return {
    name: entry.fileName,
    rows: csv
      .trimEnd()
      .split('\n')
      .map((line) => line.split(',')),
  };
}

test.each([
  ['daily', '2024-12-31', 1000],
  ['daily', '2025-01-01', 1],
  ['monthly', '2025-02', 1],
])('the %s file of %s holds its trades in units of %s µs', async (cadence, date, microsPerUnit) => {
  const simulator = await startSince2024();
  const trades = simulator
    .trades('binance', 'BTCUSDT')
    .filter((trade) => dayOf(trade.timestampMicros / 1000).startsWith(date));
  const { bytes } = await download(simulator, cadence, date);
  expect(await unzip(bytes)).toEqual({
    name: `BTCUSDT-trades-${date}.csv`,
    rows: trades.map((trade) => [
      String(trade.id),
      trade.price,
      trade.quantity,
      expect.stringMatching(/^\d+\.\d{8}$/),
      String(trade.timestampMicros / microsPerUnit),
      trade.side === 'SELL' ? 'True' : 'False',
      'True',
    ]),
  });
  // Another file in between, so that the checksum is of a zip built anew.
  await download(simulator, 'daily', '2025-03-03');
  const checksum = await download(simulator, cadence, date, '.CHECKSUM');
  expect(String(checksum.bytes)).toBe(`${sha256(bytes)}  BTCUSDT-trades-${date}.zip\n`);
});

test('has no file for a period that is unfinished, empty or misnamed', async () => {
  const simulator = await startSince2024();
  simulator.emit('binance', 'BTCUSDT', 1);
  const today = dayOf(Date.now() + 60_000);
  const asked = [
    ['daily', today],
    ['monthly', today.slice(0, 7)],
    ['daily', '2024-10-15'],
    ['daily', '2025-02-30'],
    ['daily', '2025-02'],
    ['monthly', '2025-02-01'],
  ];
  for (const [cadence, date] of asked) expect((await download(simulator, cadence, date)).status).toBe(404);
});

test('a corrupt zip misses its checksum, and the next matches it', async () => {
  const simulator = await start({ markets, historyMs: 3 * DAY_MS });
  const day = dayOf(Date.now() - DAY_MS);
  simulator.inject('binance', { kind: 'corrupt-archive', requests: 1 });
  const [checksum] = String((await download(simulator, 'daily', day, '.CHECKSUM')).bytes).split(' ');
  expect(sha256((await download(simulator, 'daily', day)).bytes)).not.toBe(checksum);
  expect(sha256((await download(simulator, 'daily', day)).bytes)).toBe(checksum);
});

test('a file leaves out ids forgotten after it was first served', async () => {
  const simulator = await start({ markets, historyMs: 3 * DAY_MS });
  const day = dayOf(Date.now() - DAY_MS);
  const rows = async () => (await unzip((await download(simulator, 'daily', day)).bytes)).rows;
  const [[id], ...others] = await rows();
  simulator.inject('binance', { kind: 'forget', symbol: 'BTCUSDT', firstId: Number(id), lastId: Number(id) });
  expect(await rows()).toEqual(others);
});
