import { FileCatalog, LocalStorage, Warehouse } from '@tickberg/iceberg';
import { Lakehouse } from '@tickberg/lakehouse';
import { maintain } from '@tickberg/maintenance-job';
import { querySql } from '@tickberg/query';
import { drain, loadSettings } from '@tickberg/runtime';
import { signalsJob } from '@tickberg/signals-job';
import { makeOrders, Random, Scratch, signalCheckSql, TARDIS_HEADER, tardisRow } from '@tickberg/testkit';
import { aroundCommits, TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const START = Date.UTC(2024, 1, 29, 22) * 1000;
const time = (seconds) => new Date(START / 1000 + seconds * 1000).toISOString();
const settingsOf = async (signals = {}) =>
  (await loadSettings({ environment: {}, flags: [['test', 'signals', signals]] })).settings;
const rowsOf = async ({ pages }) => {
  const rows = [];
  for await (const page of pages) rows.push(...page);
  return rows;
};

class Lake extends TestLakehouse {
  /** Of the signals job, from `START`. */
  nowSeconds = 1e7;
  warnings = [];

  constructor() {
    super(scratch.folder());
  }

  /** Gives the file's name. */
  async add(market, trades, name = 'trades.csv') {
    const [venue, symbol] = market.split(':');
    const rows = trades.map((trade) => tardisRow(trade, venue, symbol, trade.id));
    const { errors } = await this.import([scratch.file(name, [TARDIS_HEADER, ...rows])]);
    expect(errors).toEqual([]);
    return name;
  }

  /** As a new process would be. */
  async job(signals, flags = { once: true }, wrap = (catalog) => catalog) {
    const nowMs = () => START / 1000 + this.nowSeconds * 1000;
    const warehouse = new Warehouse({
      catalog: wrap(new FileCatalog(this.folder, nowMs)),
      storage: new LocalStorage(),
      nowMs,
    });
    const log = { warn: (_, message) => this.warnings.push(message) };
    return signalsJob(new Lakehouse(warehouse, 'market_data'), await settingsOf(signals), {
      flags,
      log,
      signal: new AbortController().signal,
    });
  }

  async detect(signals) {
    await drain(await this.job(signals));
  }

  async columns(table, ...names) {
    return (await this.rows(table, ...names)).map((row) => names.map((name) => row[name]));
  }
}

/** From [id, seconds, price, quantity, side]. */
const trades = (...rows) =>
  rows.map(([id, seconds, price, quantity, side = 'BUY']) => ({
    id,
    timestampMicros: START + seconds * 1e6,
    price,
    quantity,
    side,
  }));

describe('whales', () => {
  test('are the fills of one time and side, beyond a threshold and not at it, whichever batches they came in', async () => {
    const lake = new Lake();
    await lake.add(
      'binance:BTCUSDT',
      trades(
        [1, 0, '50000', '2'],
        [2, 1, '50000', '1'],
        [4, 2, '50000', '1.5'],
        [5, 2, '50000', '1.5', 'SELL'],
        [6, 3, '50000', '10', 'SELL'],
        [7, 4, '50000', '20'],
        [8, 5, '50000', '20.00000001'],
      ),
    );
    await lake.detect();
    await lake.add('binance:BTCUSDT', trades([3, 1, '50000.000000000001', '1']));
    await lake.detect();
    expect(
      await lake.columns(
        'whale_trades',
        'timestamp',
        'side',
        'price',
        'quote_volume',
        'fill_count',
        'severity',
      ),
    ).toEqual([
      [time(1), 'BUY', '50000.000000000001', '100000.000000000001', 2, 'medium'],
      [time(3), 'SELL', '50000', '500000', 1, 'medium'],
      [time(4), 'BUY', '50000', '1000000', 1, 'high'],
      [time(5), 'BUY', '50000', '1000000.0005', 1, 'critical'],
    ]);
    expect(await lake.columns('alerts', 'alert_id')).toEqual(await lake.columns('whale_trades', 'event_id'));
    expect(await lake.rows('spreads')).toEqual([]);
  });

  test('in another quote need a threshold of their own, which the job says once', async () => {
    const lake = new Lake();
    for (const symbol of ['ETH/BTC', 'SOL/BTC', 'BTC/JPY', 'BTC/EUR'])
      await lake.add(`kraken:${symbol}`, trades([1, 0, '1000', '600']));
    await lake.detect({
      markets: [
        { quote: 'jpy', whales: { medium: 10 } },
        { exchange: 'kraken', symbol: 'XBT/EUR', whales: { medium: 1, critical: 599_999 } },
      ],
    });
    expect(await lake.columns('whale_trades', 'symbol', 'severity')).toEqual([
      ['BTCEUR', 'critical'],
      ['BTCJPY', 'medium'],
    ]);
    expect(lake.warnings).toEqual([expect.stringContaining('quoted in BTC')]);
  });
});

describe('volume', () => {
  // These 60 minutes have a mean of 100 and a sample deviation of exactly 2.
  const HOUR = [110, 90, 104, 96, 101, 99, 101, 99, ...Array(52).fill(100)];
  const minutes = (totals, firstId = 1) =>
    trades(...totals.map((total, minute) => [firstId + minute, 60 * minute, '1', String(total)]));

  test('is scored exactly, and raises an alert only beyond a threshold', async () => {
    const lake = new Lake();
    const totals = { A: '105', B: '105.00000001', C: '93', D: '92.99999999' };
    for (const [base, total] of Object.entries(totals))
      await lake.add(`kraken:${base}/USD`, minutes([...HOUR, total]));
    await lake.add('kraken:FLAT/USD', minutes([...Array(60).fill(100), 1000]));
    await lake.detect();
    expect(
      (await lake.columns('volume_aggregates', 'symbol', 'z_score')).filter(([, z]) => z !== null),
    ).toEqual([
      ['AUSD', '2.5'],
      ['BUSD', '2.500000005'],
      ['CUSD', '-3.5'],
      ['DUSD', '-3.500000005'],
    ]);
    expect(
      await lake.columns('anomalies', 'symbol', 'window_start', 'mean', 'deviation', 'severity'),
    ).toEqual([
      ['BUSD', time(3600), '100', '2', 'medium'],
      ['CUSD', time(3600), '100', '2', 'medium'],
      ['DUSD', time(3600), '100', '2', 'high'],
    ]);
  });

  test('has no score without an hour behind it or across a gap, however far off the trade that decides that', async () => {
    const lake = new Lake();
    const scores = async () => (
      await lake.detect(),
      (await lake.columns('volume_aggregates', 'window_start', 'z_score')).at(-1)[1]
    );
    const day = 86_400;
    await lake.add('kraken:BTC/USD', trades([10, 0, '1', '60'], [11, 600, '1', '1']));
    expect(await scores()).toBeNull();
    const earlier = await lake.add('kraken:BTC/USD', trades([8, -3 * day, '1', '1']), 'earlier.csv');
    expect(await scores()).toBeNull();
    // Minutes without trades count as zero, so the mean is 1.
    await lake.add('kraken:BTC/USD', trades([9, -2 * day, '1', '1']), 'between.csv');
    expect(await scores()).toBe('0');
    await lake.undo(earlier);
    await lake.undo('between.csv');
    expect(await scores()).toBeNull();
    expect(await lake.rows('volume_aggregates')).toHaveLength(2);
  });

  test('late trades retract an alert, and their undo raises it again under the same id', async () => {
    const lake = new Lake();
    await lake.add('kraken:BTC/USD', minutes([...HOUR, 50]));
    await lake.detect();
    const [raised] = await lake.rows('alerts');
    expect(raised).toMatchObject({
      alert_type: 'volume',
      status: 'active',
      message: expect.stringContaining('25.0 deviations below'),
    });
    await lake.add('kraken:BTC/USD', trades([62, 3601, '1', '50']), 'late.csv');
    await lake.detect();
    expect(await lake.rows('alerts')).toEqual([
      { ...raised, status: 'retracted', detected_at: expect.any(String) },
    ]);
    expect(await lake.rows('anomalies')).toEqual([]);
    await lake.undo('late.csv');
    await lake.detect();
    expect(await lake.rows('alerts')).toEqual([{ ...raised, detected_at: expect.any(String) }]);
  });

  test.each([
    ['restarted', true],
    ['running', false],
  ])(
    "a minute closes at its market's next trade, or 30 s after its end, in a %s job",
    async (_, restarts) => {
      const lake = new Lake();
      const running = await lake.job({}, {});
      const closedAt = async (seconds) => {
        lake.nowSeconds = seconds;
        await drain(restarts ? await lake.job() : running);
        return lake.columns('volume_aggregates', 'symbol', 'window_start');
      };
      await lake.add('kraken:A/USD', trades([1, 10, '1', '1']));
      await lake.add('kraken:B/USD', trades([1, 10, '1', '1']));
      expect(await closedAt(61)).toEqual([]);
      await lake.add('kraken:A/USD', trades([2, 60, '1', '1']));
      expect(await closedAt(89.999)).toEqual([['AUSD', time(0)]]);
      expect(await closedAt(90)).toHaveLength(2);
      expect(await closedAt(150)).toHaveLength(3);
    },
  );
});

test('a spread needs two venues, one base and comparable quotes in the same 30 seconds', async () => {
  const lake = new Lake();
  const prices = (...all) =>
    trades(...all.map(([window, price], index) => [index + 1, 30 * window, price, '1']));
  await lake.add('kraken:BTC/USD', prices([0, '100'], [1, '100'], [2, '100'], [3, '100'], [4, '100']));
  await lake.add(
    'binance:BTCUSDT',
    prices([0, '100.5'], [1, '100.500000000001'], [2, '99'], [3.9, '98.9'], [5, '100']),
  );
  await lake.add('coinbase:BTC-EUR', prices([0, '90']));
  await lake.add('coinbase:ETH-USD', prices([0, '3']));
  await lake.detect();
  expect(
    await lake.columns(
      'spreads',
      'window_start',
      'symbol_a',
      'exchange_b',
      'symbol_b',
      'spread_pct',
      'flagged',
    ),
  ).toEqual([
    [time(0), 'BTCUSDT', 'KRAKEN', 'BTCUSD', '0.5', false],
    [time(30), 'BTCUSDT', 'KRAKEN', 'BTCUSD', '0.500000000001', true],
    [time(60), 'BTCUSDT', 'KRAKEN', 'BTCUSD', '-1', true],
    [time(90), 'BTCUSDT', 'KRAKEN', 'BTCUSD', '-1.1', true],
  ]);
  expect((await lake.columns('alerts', 'event_time', 'severity')).map(([, severity]) => severity)).toEqual([
    'medium',
    'medium',
    'high',
  ]);
});

describe('shuffled, late and repeated trades', () => {
  const LIMITS = { whales: [1e9, 1e10, 3e10], volume: [2.5, 3.5], spreads: [0.1, 0.2] };
  const named = (limits) =>
    Object.fromEntries(limits.map((limit, at) => [['medium', 'high', 'critical'][at], limit]));
  const SIGNALS = Object.fromEntries(Object.entries(LIMITS).map(([kind, limits]) => [kind, named(limits)]));

  async function expectAsSql(lake) {
    const checks = await rowsOf(await querySql(lake.lakehouse, signalCheckSql(LIMITS)));
    expect(checks.map(({ name, rows, wrong }) => [name, rows > 0, wrong])).toEqual(
      checks.map(({ name }) => [name, true, []]),
    );
  }

  test('end in the rows that SQL gives, through crashes, a stale rival, compaction and deletes', async () => {
    const [lake, random] = [new Lake(), new Random(1)];
    const files = ['binance:BTCUSDT', 'kraken:BTC/USD'].flatMap((market) => {
      const all = makeOrders(random, 600, { startMicros: START, maxPauseMs: 90_000 }).flat();
      const cuts = [
        0,
        ...[1, 2, 3].map((part) => Math.floor((part * all.length) / 4) + random.below(20)),
        all.length,
      ];
      const stragglers = all.filter(() => random.below(400) === 0);
      const parts = cuts
        .slice(1)
        .map((end, at) => all.slice(Math.max(0, cuts[at] - 3 * random.below(2)), end));
      return [...parts.map((part) => part.filter((trade) => !stragglers.includes(trade))), stragglers].map(
        (part) => ({ market, part, order: random.below(1000) }),
      );
    });
    let meddle;
    const wrap = aroundCommits(async (commit) => {
      const once = meddle;
      if (random.below(3) === 0) [meddle] = [undefined, await once?.()];
      return commit();
    });
    let job = await lake.job(SIGNALS, {}, wrap);
    const waiting = files.filter(({ part }) => part.length > 0).sort((a, b) => a.order - b.order);
    const addNext = async () => {
      for (const { market, part } of waiting.splice(0, 1))
        await lake.add(market, part, `${waiting.length}.csv`);
    };
    while (waiting.length > 0) {
      await addNext();
      meddle = [
        () => Promise.reject(new Error('crash')),
        async () => (await addNext(), drain(await lake.job(SIGNALS, {}))),
        undefined,
      ][random.below(3)];
      await drain(job).catch(async (error) => {
        expect(error.message).toBe('crash');
        job = await lake.job(SIGNALS, {}, wrap);
      });
      if (waiting.length === 5)
        for await (const chore of maintain(lake.lakehouse, await settingsOf()))
          expect(chore.count).toBeGreaterThan(0);
    }
    meddle = undefined;
    await drain(job);
    await expectAsSql(lake);

    // As another engine would. The import has gold's job list what is missing.
    await lake.removeFiles('gold_crypto_trades', (file) => file.partition[0] * 86_400e6 < START);
    await lake.add('coinbase:ETH-USD', trades([1, 0, '1', '1']));
    await drain(job);
    await expectAsSql(lake);
    expect((await lake.rows('alerts')).some(({ status }) => status === 'retracted')).toBe(true);
  });

  test('years of a quiet market are worked out in pieces', async () => {
    const lake = new Lake();
    const random = new Random(3);
    for (const market of ['binance:BTCUSDT', 'kraken:BTC/USD']) {
      const bursts = [-700, -31.02, 0].map((days, at) =>
        makeOrders(random, 150, {
          firstId: 1000 * (at + 1),
          startMicros: START + Math.round(days * 86_400) * 1e6,
          maxPauseMs: 120_000,
        }),
      );
      await lake.add(market, bursts.flat(2));
    }
    await lake.detect(SIGNALS);
    await expectAsSql(lake);
  });
});

test("two lakehouses cannot share the signals' namespace", async () => {
  const lake = new Lake();
  await lake.add('kraken:BTC/USD', trades([1, 0, '1', '1']));
  await lake.detect();
  const other = signalsJob(new Lakehouse(lake.lakehouse.warehouse, 'other'), await settingsOf());
  await expect(other.step()).rejects.toThrow('Give signals.namespace another name');
});
