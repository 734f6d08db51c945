import { MAX_MARKETS } from '@tickberg/exchanges';
import { MICROS_PER_DAY } from '@tickberg/schema';
import { MarketsOfDay } from './markets-of-day';

test("past a day's limit only the known markets are admitted, in later steps too, until the next day", () => {
  const first = new MarketsOfDay({ property: () => undefined });
  for (let market = 0; market < MAX_MARKETS; market++) first.admits(`M${market}`, MICROS_PER_DAY);
  const later = new MarketsOfDay({ property: (key) => first.state[key] });
  expect(
    ['M0', `M${MAX_MARKETS - 1}`, 'NEW'].map((symbol) => later.admits(symbol, MICROS_PER_DAY + 1)),
  ).toEqual([true, true, false]);
  expect(later.state).toEqual({});
  expect(later.admits('NEW', 2 * MICROS_PER_DAY)).toBe(true);
});
