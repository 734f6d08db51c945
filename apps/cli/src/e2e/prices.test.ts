import { maintenanceJob } from '@tickberg/maintenance-job';
import { importFiles } from '@tickberg/pipeline';
import { querySpread, queryTwap } from '@tickberg/query';
import { connect, drain, loadSettings } from '@tickberg/runtime';
import {
  decimalText,
  Random,
  Scratch,
  tardisFiles,
  tardisRow,
  tickberg,
  tickbergRows,
  unitsOf,
} from '@tickberg/testkit';

const START = Date.UTC(2024, 1, 29, 22, 50) * 1000;
const scratch = new Scratch();
afterAll(() => scratch.remove());

const iso = (micros) => new Date(micros / 1000).toISOString();
const rounded = (dividend, divisor) => (2n * dividend + divisor) / (2n * divisor);
const signed = (units) => (units < 0n ? `-${decimalText(-units, 12)}` : decimalText(units, 12));

async function warehouseOf(...files) {
  const { settings } = await loadSettings({ environment: { TICKBERG_WAREHOUSE: scratch.folder() } });
  const lakehouse = await connect(settings);
  for (const rows of files) {
    const { errors } = await importFiles(lakehouse, settings, tardisFiles(scratch, rows));
    expect(errors).toEqual([]);
  }
  return { lakehouse, settings };
}

async function rowsOf(result) {
  const rows = [];
  for await (const page of (await result).pages) rows.push(...page);
  return rows;
}

/** Whole seconds, so that the venues often tie, with pauses of minutes and prices of over 64 bits. */
function makeTrades(random, count) {
  let timestampMicros = START;
  return Array.from({ length: count }, (_, index) => {
    timestampMicros += 1e6 * (random.below(40) === 0 ? random.below(900) : random.below(3));
    const units =
      10n ** 20n +
      BigInt(random.below(1e9)) * 10n ** BigInt(random.below(30) === 0 ? 10 : 8) +
      BigInt(random.below(1000));
    return { id: 1 + index, timestampMicros, price: decimalText(units, 12), quantity: '1', side: 'BUY' };
  });
}

function plainTwap(trades, from = 0, to) {
  const start = Math.max(from, trades[0].timestampMicros);
  const end = to ?? trades.at(-1).timestampMicros;
  if (end <= start) return [];
  let area = 0n;
  for (const [index, { timestampMicros, price }] of trades.entries()) {
    const until = Math.min(end, trades[index + 1]?.timestampMicros ?? end);
    area += unitsOf(price, 12) * BigInt(Math.max(0, until - Math.max(start, timestampMicros)));
  }
  return [[iso(start), iso(end), decimalText(rounded(area, BigInt(end - start)), 12)]];
}

function plainSpread(sides, { fromMicros = 0, toMicros = Infinity, toleranceMicros, threshold }) {
  const rows = sides.flatMap((trades, side) =>
    trades.flatMap((trade) => {
      const time = trade.timestampMicros;
      const other = sides[1 - side].findLast(({ timestampMicros }) => timestampMicros <= time);
      if (time < fromMicros || time >= toMicros || !(time - other?.timestampMicros <= toleranceMicros))
        return [];
      const [a, b] = side === 0 ? [trade, other] : [other, trade];
      const [difference, base] = [unitsOf(a.price, 12) - unitsOf(b.price, 12), unitsOf(b.price, 12)];
      const size = difference < 0n ? -difference : difference;
      if (size * 10n ** 22n < threshold * base) return [];
      const percent = (difference < 0n ? -1n : 1n) * rounded(size * 10n ** 14n, base);
      const times = [time, a.timestampMicros, b.timestampMicros].map(iso);
      return [[...times, 'ab'[side], trade.id, a.price, b.price, signed(difference), signed(percent)]];
    }),
  );
  return rows.sort((x, y) => x[0].localeCompare(y[0]) || x[3].localeCompare(y[3]) || x[4] - y[4]);
}

describe.each([1, 2])('trades that came late and out of order, with seed %i', (seed) => {
  const random = new Random(seed);
  const sides = [makeTrades(random, 700), makeTrades(random, 500)];
  const lengthSeconds = (sides[0].at(-1).timestampMicros - START) / 1e6;
  const someRange = () => {
    const ends = [0, 0]
      .map(() => START + 5e5 * (random.below(2 * lengthSeconds + 800) - 400))
      .sort((a, b) => a - b);
    const [fromMicros, toMicros] = ends.map((micros) => (random.below(5) === 0 ? undefined : micros));
    return { fromMicros, toMicros };
  };
  let site;
  beforeAll(async () => {
    const files = [[], [], []];
    for (const [side, trades] of sides.entries()) {
      for (const trade of trades) {
        const file = random.below(10) === 0 ? 2 : Math.floor(trade.id / 150) % 2;
        files[file].push(tardisRow(trade, ['binance', 'kraken'][side], 'BTC/USDT', String(trade.id)));
      }
    }
    site = await warehouseOf(...files);
  });

  describe.each(['as imported', 'compacted'])('%s', (state) => {
    beforeAll(() =>
      state === 'compacted' ? drain(maintenanceJob(site.lakehouse, site.settings)) : undefined,
    );

    test('the TWAP is that of holding each price until the next trade', async () => {
      for (let round = 0; round < 40; round++) {
        const range = someRange();
        const rows = await rowsOf(
          queryTwap(site.lakehouse, { symbol: 'BTCUSDT', exchange: 'BINANCE', ...range }),
        );
        expect([range, rows.map((row) => [row.window_start, row.window_end, row.twap])]).toEqual([
          range,
          plainTwap(sides[0], range.fromMicros, range.toMicros),
        ]);
      }
    });

    test('a limit on the stored trades refuses a range that has more, naming the parameter', async () => {
      const limit = { maxStoredTrades: 100, threshold: 1n };
      const queries = [
        queryTwap(site.lakehouse, { symbol: 'BTCUSDT', exchange: 'BINANCE', ...limit }),
        querySpread(site.lakehouse, { symbol: ['BTCUSDT'], ...limit }),
      ];
      for (const { reason } of await Promise.allSettled(queries))
        expect(reason).toMatchObject({ parameter: 'from', message: expect.stringContaining('limit is 100') });
    });

    test("the spread has each trade beside the other venue's latest, from either end", async () => {
      let count = 0;
      for (let round = 0; round < 24; round++) {
        const query = {
          ...someRange(),
          toleranceMicros: [0, 1e6, 2e8][round % 3],
          threshold: [0n, 5n * 10n ** 18n, 10n ** 20n, 6n * 10n ** 20n][round % 4],
          isDescending: random.below(2) === 0,
        };
        const rows = await rowsOf(querySpread(site.lakehouse, { symbol: ['BTCUSDT'], ...query }));
        const expected = plainSpread(sides, query);
        const columns =
          'timestamp timestamp_a timestamp_b trade_of sequence price_a price_b spread spread_pct';
        expect(rows.map((row) => columns.split(' ').map((name) => row[name]))).toEqual(
          query.isDescending ? expected.reverse() : expected,
        );
        count += rows.length;
      }
      expect(count).toBeGreaterThan(300);
    });
  });
});

describe('the commands', () => {
  const trade = (venue, symbol, id, seconds, price) =>
    tardisRow(
      { timestampMicros: START + 1e6 * seconds, price, quantity: '1', side: 'BUY' },
      venue,
      symbol,
      id,
    );
  let flags;
  beforeAll(async () => {
    const { settings } = await warehouseOf([
      trade('binance', 'BTCUSDT', '1', 0, '100'),
      trade('binance', 'BTCUSDT', '2', 90, '104'),
      trade('kraken', 'BTC/USD', '1', 90.5, '100'),
      trade('coinbase', 'BTC-USD', '1', 92, '103.9'),
    ]);
    flags = ['--warehouse', settings.warehouse];
  });

  test('twap starts from the last trade before the range', async () => {
    const range = ['--from', iso(START + 60e6), '--to', iso(START + 100e6)];
    expect(await tickbergRows(['twap', '--symbol', 'btc/usdt', ...range, ...flags])).toEqual([
      { symbol: 'BTCUSDT', exchange: 'BINANCE', window_start: range[1], window_end: range[3], twap: '101' },
    ]);
  });

  test('spread matches within a second unless told otherwise, and lists the venues when it cannot choose', async () => {
    const spread = (...more) => ['spread', '--symbol', 'BTCUSDT,BTCUSD', ...more, ...flags];
    const [kraken, coinbase, tolerant, unchosen] = await Promise.all([
      tickbergRows(spread('--exchange', 'binance,kraken', '--threshold', '4')),
      tickbergRows(spread('--exchange', 'binance,coinbase')),
      tickbergRows(spread('--exchange', 'binance,coinbase', '--tolerance', '2s')),
      tickberg(spread()),
    ]);
    expect(kraken).toMatchObject([{ price_a: '104', price_b: '100', spread: '4', spread_pct: '4' }]);
    expect([coinbase, tolerant]).toMatchObject([[], [{ spread: '0.1' }]]);
    expect(unchosen).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('BINANCE,COINBASE or BINANCE,KRAKEN'),
    });
  });
});
