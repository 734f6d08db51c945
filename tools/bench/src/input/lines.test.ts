import { plainDecimal, referenceCandles } from '@tickberg/testkit';
import { EIGHT_MARKETS, equalMarkets, symbolOf, tradesOf } from './flow';
import { asArchiveRows, asFrames, TrueMinutes } from './lines';

const FLOW = { markets: EIGHT_MARKETS, count: 3000, startMs: Date.UTC(2024, 2, 1), durationMs: 600_000 };

test('the true minutes are the candles of what the frames say, with each repeat taken once', () => {
  const minutes = new TrueMinutes(EIGHT_MARKETS);
  const lines = [...tradesOf(FLOW)].flatMap((trade) => {
    minutes.add(trade);
    return asFrames(EIGHT_MARKETS[trade.market])(trade).trimEnd().split('\n');
  });
  const events = [...new Set(lines)].map((line) => JSON.parse(line).data);
  expect(events).toHaveLength(FLOW.count);
  expect(lines.length).toBeGreaterThan(FLOW.count);

  const expected = EIGHT_MARKETS.map(symbolOf).flatMap((symbol) => {
    const trades = events
      .filter(({ s }) => s === symbol)
      .map(({ t, T, p, q }) => ({ id: t, timestampMicros: T * 1000, price: p, quantity: q, side: 'BUY' }));
    return referenceCandles(trades, 1).map((candle) =>
      [symbol, Date.parse(candle.window_start) / 1000, ...Object.values(candle).slice(1, 7)].join(),
    );
  });
  const written = minutes.finish().trimEnd().split('\n');
  expect(written.map((line) => line.replace(/\d+\.\d+/g, plainDecimal)).sort()).toEqual(expected.sort());
});

test('an archive row has the exact quote quantity', () => {
  const trade = {
    id: 9,
    timeMs: 1709251200000,
    ticks: 6_100_001,
    lots: 3,
    isBuyerMaker: true,
    isRepeated: true,
  };
  expect(asArchiveRows(EIGHT_MARKETS[0])(trade)).toBe(
    '9,61000.01000000,0.00003000,1.83000030,1709251200000,True,True\n',
  );
});

test('5 markets and 500 have the same times, sizes and sides', () => {
  const [few, many] = [5, 500].map((count) => [...tradesOf({ ...FLOW, markets: equalMarkets(count) })]);
  const essence = ({ timeMs, lots, isBuyerMaker }) => [timeMs, lots, isBuyerMaker];
  expect(many.map(essence)).toEqual(few.map(essence));
  expect(new Set(many.map(({ market }) => market)).size).toBeGreaterThan(400);
});
