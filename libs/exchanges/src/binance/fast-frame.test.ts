import fc from 'fast-check';
import { collect } from '../collect';
import { framesFormat } from '../layouts/frames';
import { readTradeFrame } from './fast-frame';
import { binanceFrames } from './frames';

let taken = 0;
const counting = (...call) => readTradeFrame(...call) && ++taken > 0;
const fast = framesFormat({ ...binanceFrames, readFast: counting }, []);
const plain = framesFormat({ ...binanceFrames, readFast: undefined }, []);

const FIELDS = [
  '"e":"trade"',
  '"E":1709251200001',
  '"s":"BTCUSDT"',
  '"t":3400000001',
  '"p":"61000.01000000"',
  '"q":"0.00317000"',
  '"T":1709251200000',
  '"m":true',
  '"M":false',
];
const ODD_FIELDS = [
  '"t":0',
  '"t":"7"',
  '"t":9007199254740993',
  '"p":1.5',
  '"p":"1e2"',
  '"s":"ETH\\u0055SDT"',
  '"e":"kline"',
  '"X":"MARKET"',
  '"m":null',
  '"T":1709251200000123',
  '"data":{}',
];

test('the fast reader agrees with the plain one on any order, spacing, prefix or damage', () => {
  const fields = fc.oneof(
    fc.shuffledSubarray(FIELDS, { minLength: 9 }),
    fc.shuffledSubarray([...FIELDS, ...ODD_FIELDS], { minLength: 8, maxLength: 12 }),
  );
  const edit = fc.option(fc.tuple(fc.nat(220), fc.nat(1), fc.constantFrom('', ...' "\\{}[],:0.-\t')), {
    freq: 2,
  });
  const prefix = fc.constantFrom('', '1709251200000000123 ', '2024-03-01 00:00:00.5: ', '[1,');
  const spacing = fc.constantFrom([/$^/g, ''], [/$^/g, ''], [/[,:]/g, '$& '], [/[,:{}]/g, ' $&  ']);
  const property = fc.property(
    fields,
    fc.boolean(),
    prefix,
    spacing,
    edit,
    (some, isWrapped, before, spaces, change) => {
      const event = `{${some.join()}}`;
      const text =
        before + (isWrapped ? `{"stream":"btcusdt@trade","data":${event}}` : event).replace(...spaces);
      const bytes = Buffer.from(
        change ? text.slice(0, change[0]) + change[2] + text.slice(change[0] + change[1]) : text,
      );
      expect(collect(fast, bytes, { line: 1 }, 'BINANCE')).toEqual(
        collect(plain, bytes, { line: 1 }, 'BINANCE'),
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 6000 });
  expect(taken).toBeGreaterThan(1000);
});

test.each([
  `{${FIELDS.toReversed().join()}}`,
  `{ "stream" : "btcusdt@trade", "data": { ${FIELDS.join(', ').replaceAll(':', ': ')} } }`,
])('%s takes the fast path', (frame) => {
  const before = taken;
  expect(collect(fast, Buffer.from(frame), {}, 'BINANCE').trades).toHaveLength(1);
  expect(taken).toBe(before + 1);
});
