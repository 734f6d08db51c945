import fc from 'fast-check';
import { coinbaseApi } from './api';

const MARKET = { symbol: 'BTCUSD', base: 'BTC', quote: 'USD', restName: 'BTC-USD' };
const START_MS = Date.UTC(2024, 0, 1);
/** Three trades share each second. */
const timeMs = (id) => START_MS + Math.floor(id / 3) * 1000;

function venue(oldest, newest, isCursorIncluded) {
  const get = async ({ query: { after = Infinity, limit } }) => {
    get.requests++;
    const top = Math.min(newest, isCursorIncluded ? after : after - 1);
    const ids = Array.from(
      { length: Math.max(0, Math.min(limit, top - oldest + 1)) },
      (_, index) => top - index,
    );
    return Buffer.from(
      JSON.stringify(
        ids.map((id) => ({
          trade_id: id,
          side: 'buy',
          price: '1',
          size: '1',
          time: new Date(timeMs(id)).toISOString(),
        })),
      ),
    );
  };
  return Object.assign(get, { requests: 0 });
}

test('the first trade from a time is found among a billion in a few dozen requests', async () => {
  const property = fc.asyncProperty(
    fc.constantFrom(1, 900_000_000),
    fc.oneof(fc.nat(1500), fc.nat(4e8)),
    fc.boolean(),
    async (oldest, secondsBack, isCursorIncluded) => {
      const get = venue(oldest, 1e9, isCursorIncluded);
      const second = Math.floor(1e9 / 3) - secondsBack;
      expect(await coinbaseApi.firstIdFrom(get, MARKET, (START_MS + second * 1000) * 1000)).toBe(
        Math.max(oldest, 3 * second),
      );
      expect(get.requests).toBeLessThan(40);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 12 });
});

test.each([false, true])(
  'paging covers a range, whether or not a page includes its cursor (%s)',
  async (isCursorIncluded) => {
    const ids = new Set();
    for await (const { trades } of coinbaseApi.pages(venue(1, 5000, isCursorIncluded), MARKET, {
      firstId: 1000,
      lastId: 3000,
    })) {
      for (const { tradeNumber } of trades)
        if (tradeNumber >= 1000 && tradeNumber <= 3000) ids.add(tradeNumber);
    }
    expect(ids.size).toBe(2001);
  },
);
