import {
  binanceAggregateRow,
  binanceFrame,
  binanceTradeRow,
  candleValues,
  krakenOldRow,
  makeOrders,
  Random,
  referenceCandles,
  Scratch,
  TIMEFRAME_MINUTES,
} from '@tickberg/testkit';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

/** Files that together hold every trade at least once, in every form and no order. */
function scatter(random, orders) {
  const forms = [
    { name: 'BTCUSDT-trades-2024-03-01.csv', lines: [], of: (fills) => fills.map(binanceTradeRow) },
    { name: 'capture.ndjson', lines: [], of: (fills) => fills.map((fill) => binanceFrame(fill)) },
    { name: 'BTCUSDT-aggTrades-2024-03-01.csv', lines: [], of: (fills) => [binanceAggregateRow(fills)] },
  ];
  for (const fills of orders) {
    do {
      const form = forms[random.below(3)];
      form.lines.push(...form.of(fills));
    } while (random.below(3) === 0);
    const singles = forms[random.below(2)];
    singles.lines.push(...singles.of(fills.filter(() => random.below(3) === 0)));
  }
  return random.shuffled(
    forms.flatMap(({ name, lines }) => {
      const shuffled = random.shuffled(lines);
      const cut = 1 + random.below(shuffled.length - 1);
      return [shuffled.slice(0, cut), shuffled.slice(cut)].map((part) => scratch.file(name, part));
    }),
  );
}

describe('candles are a function of the trades', () => {
  test.each([1, 2, 3, 4, 5, 6, 7, 8])(
    'however they are shuffled, split, repeated or aggregated (seed %d)',
    async (seed) => {
      const random = new Random(seed);
      const orders = makeOrders(random, 150, { maxPauseMs: [2000, 60_000, 3_000_000][seed % 3] });
      const files = scatter(random, orders);
      const lake = new TestLakehouse(scratch.folder());
      while (files.length > 0) {
        const sizes = { blockBytes: 500 + random.below(5000), batchBytes: 4000 + random.below(30_000) };
        const { summary, errors } = await lake.import(files.splice(0, 1 + random.below(3)), { sizes });
        expect(errors).toEqual([]);
        expect(summary.rejected).toBe(0);
      }
      for (const [name, minutes] of Object.entries(TIMEFRAME_MINUTES)) {
        const candles = await lake.rows(`gold_ohlcv_${name}`, 'window_start');
        expect(candles.map(candleValues)).toEqual(referenceCandles(orders.flat(), minutes));
      }
      expect(await lake.imbalances()).toEqual([]);
      expect((await lake.rows('gold_trade_gaps')).filter(({ status }) => status !== 'filled')).toEqual([]);
    },
  );

  test.each([1, 2, 3, 4])('with no ids, from overlapping files in any order (seed %d)', async (seed) => {
    const random = new Random(seed);
    const trades = makeOrders(random, 120, { maxPauseMs: 20_000 })
      .flat()
      .map((trade) => ({
        ...trade,
        price: String(100 + (trade.id % 7)),
        quantity: String(1 + random.below(2)),
        side: 'UNKNOWN',
      }));
    const lines = trades.map(krakenOldRow);
    // Each file overlaps the next by more than a timestamp, and may begin or end inside one.
    const [a, b] = [60 + random.below(40), 160 + random.below(40)];
    const parts = [lines.slice(0, a + 40), lines.slice(a, b + 40), lines.slice(b)];
    const lake = new TestLakehouse(scratch.folder());
    for (const part of random.shuffled(parts)) {
      await lake.import([scratch.file('XBTEUR.csv', part)], { sizes: { blockBytes: 100, batchBytes: 900 } });
    }
    expect((await lake.rows('gold_ohlcv_1m', 'window_start')).map(candleValues)).toEqual(
      referenceCandles(trades, 1),
    );
    expect(await lake.imbalances()).toEqual([]);
  });
});

test('a late trade changes its own candles and no other', async () => {
  const trades = makeOrders(new Random(9), 100).flat();
  const late = trades[40];
  const lake = new TestLakehouse(scratch.folder());
  await lake.import([
    scratch.file(
      'a.ndjson',
      trades.filter((trade) => trade !== late).map((trade) => binanceFrame(trade)),
    ),
  ]);
  const before = await lake.rows('gold_ohlcv_1m', 'window_start');
  await lake.import([scratch.file('b.ndjson', [binanceFrame(late)])]);
  const after = await lake.rows('gold_ohlcv_1m', 'window_start');
  const changed = after.filter((candle, index) => candle.updated_at !== before[index].updated_at);
  expect(changed.map(candleValues)).toEqual([
    expect.objectContaining({ window_start: referenceCandles([late], 1)[0].window_start }),
  ]);
  expect(after.map(({ created_at }) => created_at)).toEqual(before.map(({ created_at }) => created_at));
  expect(after.map(candleValues)).toEqual(referenceCandles(trades, 1));
});

test('amounts at the limits of their columns stay exact', async () => {
  const at = Date.UTC(2024, 0, 1) * 1000;
  const trades = Array.from({ length: 30 }, (_, id) => ({
    id,
    timestampMicros: at + (id < 15 ? 0 : 60e6),
    side: 'BUY',
    ...(id < 15
      ? { price: `0.00000000000${1 + (id % 9)}`, quantity: '99999999999999999999.99999999' }
      : { price: `9999999999${id}.999999999999`, quantity: '0.00000003' }),
  }));
  const lake = new TestLakehouse(scratch.folder());
  await lake.import([
    scratch.file(
      'a.ndjson',
      trades.map((trade) => binanceFrame(trade)),
    ),
  ]);
  expect((await lake.rows('gold_ohlcv_1m', 'window_start')).map(candleValues)).toEqual(
    referenceCandles(trades, 1),
  );
  expect((await lake.rows('gold_ohlcv_1d')).map(candleValues)).toEqual(referenceCandles(trades, 1440));
});
