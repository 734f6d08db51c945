import { batchOf, groupBy, rowsOf } from '@tickberg/iceberg';
import { marketId, marketWithId } from '@tickberg/lakehouse';
import {
  CANDLE_COLUMNS,
  candleRow,
  candlesOf,
  candleValuesAt,
  floorTo,
  MICROS_PER_DAY as DAY,
  MICROS_PER_MINUTE as MINUTE,
  numberingStart,
  rollUp,
  TRADE_COLUMNS,
} from '@tickberg/schema';
import fc from 'fast-check';
import { candlesFrom } from './candles';
import { cutIntoFiles, FILE_ROWS, NEWEST_FILE_ROWS } from './file-cuts';
import { joinParts } from './join-parts';
import { allOf } from './lineup';
import { minutePartsOf, PART_COLUMNS } from './minute-parts';
import { candlesOfParts, UNNUMBERED } from './plain-parts';
import { Revision } from './revision';
import { rollUpMarkets } from './roll-up';
import { batchOfCandles } from './stored-candles';
import { insideFlags, Windows } from './windows';

// Each test holds the work on columns to the same work on plain objects.

const START = Date.UTC(2024, 2, 1, 23, 50) * 1000;
const fieldsOf = (types, names = Object.keys(types)) =>
  names.map((name) => ({ name, type: types[name].replace('?', '') }));
const CANDLE_FIELDS = fieldsOf(CANDLE_COLUMNS);
const check = (...property) => fc.assert(fc.property(...property), { seed: 1, numRuns: 150 });
const some = (item, maxLength) => fc.array(item, { maxLength, size: 'max' });
const marketKey = ({ exchange, symbol }) => `${exchange} ${symbol}`;
const keyOf = (candle) => `${marketKey(candle)} ${candle.startMicros}`;
const inOrder = (candles) => candles.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
const plain = (candles) =>
  Array.from(candles.market, (id, row) => ({
    ...marketWithId(id),
    startMicros: candles.startMicros[row],
    ...candleValuesAt(candles, row),
  }));

const market = { exchange: fc.constantFrom('KRAKEN', 'BINANCE'), symbol: fc.constantFrom('B', 'A') };
const amount = fc.oneof(...[3n, 2n ** 40n, 2n ** 58n].map((max) => fc.bigInt({ min: 1n, max })));
const candle = fc.record({
  ...market,
  startMicros: fc.nat(20).map((minute) => START + minute * MINUTE),
  ...Object.fromEntries(
    ['open', 'high', 'low', 'close', 'volume', 'quoteVolume', 'buyVolume'].map((name) => [name, amount]),
  ),
  tradeCount: fc.integer({ min: 1, max: 9 }),
});
const candles = fc.uniqueArray(candle, { selector: keyOf, maxLength: 50, size: 'max' });
const inTwo = (items) => [0, 1].map((half) => items.filter((_, at) => at % 2 === half));

test('minutes from files of trades are those of a part for each trade', () => {
  const restarts = new Map([['KRAKEN:A', [START + 70e6]]]);
  const trade = (numbers) =>
    fc.record({
      ...market,
      timestamp: fc.nat(12).map((step) => START + step * 10e6),
      price: amount,
      quantity: fc.oneof(amount, fc.constant(2n ** 64n)),
      side: fc.constantFrom('BUY', 'SELL', 'UNKNOWN'),
      source_sequence: numbers,
      fill_count: fc.integer({ min: 1, max: 3 }),
      source_ordinal: fc.nat(2),
    });
  const partOf = ({ exchange, symbol, timestamp, price, quantity, ...rest }) => {
    const place = {
      number: rest.source_sequence ?? NaN,
      timestampMicros: timestamp,
      ordinal: rest.source_ordinal,
    };
    const prices = { open: price, high: price, low: price, close: price };
    const sums = {
      volume: quantity,
      quoteVolume: price * quantity,
      buyVolume: rest.side === 'BUY' ? quantity : 0n,
    };
    const startMicros = floorTo(timestamp, MINUTE);
    const starts = restarts.get(`${exchange}:${symbol}`) ?? [];
    return {
      candle: { exchange, symbol, startMicros, ...prices, ...sums, tradeCount: rest.fill_count },
      numbering: rest.source_sequence === null ? UNNUMBERED : numberingStart(starts, timestamp),
      first: place,
      last: place,
    };
  };
  const numberings = [fc.nat(5), fc.constant(null), fc.option(fc.nat(5))];
  check(fc.oneof(...numberings.map((numbers) => some(some(trade(numbers), 40), 3))), (files) => {
    // The first file is left in no order.
    const parts = files.map((trades, index) => {
      const rows =
        index === 0 ? trades : [...groupBy(trades, (each) => keyOf(partOf(each).candle)).values()].flat();
      return allOf(minutePartsOf(batchOf(rows, fieldsOf(TRADE_COLUMNS, PART_COLUMNS)), restarts));
    });
    expect(plain(joinParts(parts))).toEqual(inOrder(candlesOfParts(files.flat().map(partOf))));
  });
});

test('candles in any order roll up as each market does by itself', () => {
  check(candles, fc.constantFrom(MINUTE, 5 * MINUTE, DAY), (narrower, width) => {
    const expected = [...groupBy(inOrder(narrower), marketKey).values()].flatMap((each) =>
      rollUp(each, width),
    );
    expect(plain(rollUpMarkets(inTwo(narrower).map(candlesFrom).map(allOf), width))).toEqual(expected);
  });
});

test('windows hold the minutes that were added, at any width, and no others', () => {
  check(candles, candles, fc.constantFrom(MINUTE, 5 * MINUTE, DAY), (added, asked, width) => {
    const windows = new Windows(MINUTE);
    const [sorted, unsorted] = inTwo(added);
    for (const each of [inOrder(sorted), unsorted]) windows.add(candlesFrom(each));
    const windowOf = (each) => keyOf({ ...each, startMicros: floorTo(each.startMicros, width) });
    const held = new Set(added.map(windowOf));
    for (const rows of [asked, inOrder(asked)]) {
      expect([...insideFlags(candlesFrom(rows), windows.widened(width))]).toEqual(
        rows.map((each) => Number(held.has(windowOf(each)))),
      );
    }
    const periods = windows
      .ranges(width)
      .flatMap(({ min, max }) =>
        Array.from({ length: (max + 1 - min) / width }, (_, at) => min + at * width),
      );
    expect(periods).toEqual([...new Set(added.map((each) => floorTo(each.startMicros, width)))].sort());
    const days = added.map(
      (each) => `${marketId(each.exchange, each.symbol)} ${Math.floor(each.startMicros / DAY)}`,
    );
    expect(
      windows
        .marketDays()
        .map(({ market, day }) => `${market} ${day}`)
        .sort(),
    ).toEqual([...new Set(days)].sort());
  });
});

test('a revision replaces what is inside its windows, and stamps only what changed', () => {
  const now = 9000;
  check(candles, candles, candles, (stored, others, emptied) => {
    const fresh = [...new Map([...inTwo(stored)[0], ...others].map((each) => [keyOf(each), each])).values()];
    const windows = new Windows(MINUTE);
    windows.add(candlesFrom([...fresh, ...emptied]));
    const before = stored.map((each, at) => ({ ...each, createdMicros: at, updatedMicros: 100 + at }));

    const expected = new Map(before.map((each) => [keyOf(each), each]));
    const freshKeys = new Set(fresh.map(keyOf));
    let changedCount = emptied.filter(
      (each) => !freshKeys.has(keyOf(each)) && expected.delete(keyOf(each)),
    ).length;
    for (const each of fresh) {
      const old = expected.get(keyOf(each));
      if (old !== undefined && Object.keys(each).every((name) => each[name] === old[name])) continue;
      expected.set(keyOf(each), { ...each, createdMicros: old?.createdMicros ?? now, updatedMicros: now });
      changedCount++;
    }

    const rowOf = (each) => candleRow(each, MINUTE);
    const files = inTwo(before).map((each) => batchOf(each.map(rowOf), CANDLE_FIELDS));
    const revision = new Revision(files, windows, candlesFrom(fresh), now);
    const taken = revision.take(revision.places);
    const batch = batchOfCandles(taken.candles, taken.stamps, MINUTE);
    expect(candlesOf(batch)).toEqual(inOrder([...expected.values()]));
    expect(rowsOf(batch, CANDLE_FIELDS)).toEqual(candlesOf(batch).map(rowOf));
    expect(revision.changedCount).toBe(changedCount);
  });
});

describe('the files of a step', () => {
  /** For markets with a row at every time, in stretches of 10: each file's first time, last time and size. */
  function cut(marketCount, times, now) {
    const starts = new Float64Array(marketCount * times).map((_, row) => row % times);
    const files = cutIntoFiles(Int32Array.from(starts.keys()), starts, 10, now);
    expect(files.every((rows) => rows.every((row, at) => at === 0 || row > rows[at - 1]))).toBe(true);
    return files.map((rows) => [starts[rows[0]], starts[rows.at(-1)], rows.length]);
  }

  test('are one for a few past rows, and another from the current stretch on', () => {
    expect(cut(2, 50, 1000)).toEqual([[0, 49, 100]]);
    expect(cut(2, 50, 35)).toEqual([
      [0, 29, 60],
      [30, 49, 40],
    ]);
  });

  test('set the newest stretch apart from many older rows', () => {
    expect(cut(NEWEST_FILE_ROWS / 16, 25, 1000).map(([first]) => first)).toEqual([0, 20]);
  });

  test('end with the stretch that fills them', () => {
    expect(cut(FILE_ROWS / 16, 50, 1000).map(([first]) => first)).toEqual([0, 20, 40]);
  });
});
