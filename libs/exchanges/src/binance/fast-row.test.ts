import { TradeDraft } from '@tickberg/schema';
import fc from 'fast-check';
import { parsedTrade } from '../collect';
import { csvFormat } from '../layouts/csv';
import { MarketCache } from '../market-cache';
import { binanceTrades } from './csv';

let plainRows = 0;
const counting = (...call) => ++plainRows > 0 && binanceTrades.read(...call);
const fast = csvFormat('fast', { ...binanceTrades, read: counting });
const plain = csvFormat('plain', { ...binanceTrades, fastReader: undefined });

const SPOT = ['id', 'price', 'qty', 'quoteqty', 'time', 'isbuyermaker', 'isbestmatch'];
const FUTURES = SPOT.slice(0, -1);

/** All that a format tells its sink. */
function told(format, text, context) {
  const calls = [];
  const draft = new TradeDraft();
  const trade = () => {
    const { malformed, statedQuoteVolume, textId, needsId } = draft;
    calls.push(malformed ?? { ...parsedTrade(draft, 0), statedQuoteVolume, textId, needsId });
  };
  format.decode(Buffer.from(text), context, {
    draft,
    markets: new MarketCache('BINANCE'),
    begin: (...record) => calls.push(record),
    nonTrade: () => calls.push('no trade'),
    trade,
  });
  return calls;
}

const mostly = (usual, ...odd) =>
  fc.oneof({ arbitrary: usual, weight: 40 }, { arbitrary: fc.constantFrom(...odd), weight: 1 });
const ODD_NUMBERS = ['', '0', '007', '7.', '.5', '1.2.3', '-1', '1e3', ' 7', '"7"', '"', '9007199254740991'];
const whole = mostly(fc.maxSafeNat().map(String), ...ODD_NUMBERS, '1709251200000', '1'.repeat(30));
const amount = mostly(fc.stringMatching(/^\d{1,6}\.\d{1,8}$/), ...ODD_NUMBERS, `0.${'1'.repeat(20)}`);
const flag = mostly(fc.constantFrom('True', 'False', 'true', 'FALSE'), '', '1', 'Fals', 'Truex', 'Falsy');
const lineEnd = mostly(
  fc.constantFrom('\n', '\r\n'),
  '',
  '\r',
  ' \n',
  ',\n',
  '\n\n',
  `\n${SPOT.toReversed()}\n`,
);

test('the fast reader agrees with the plain one on any rows, columns, spelling or damage', () => {
  const rows = fc.array(fc.tuple(fc.tuple(whole, amount, amount, amount, whole, flag, flag), lineEnd));
  const header = mostly(
    fc.constantFrom(SPOT, FUTURES),
    [...FUTURES, ''],
    [...FUTURES, 'symbol'],
    ['id', 'qty', 'price', ...SPOT.slice(3)],
  );
  const more = mostly(
    fc.constant({}),
    { titleLines: 4 },
    { decimalMark: ',' },
    { delimiter: ';' },
    { isCut: true },
  );
  const edit = fc.option(fc.tuple(fc.nat(400), fc.nat(1), fc.constantFrom('', ...' ",.0e#\n\r\0')), {
    freq: 2,
  });
  let fastRows = 0;
  const property = fc.property(rows, header, more, edit, (some, names, spelling, change) => {
    const clean = some.map(([cells, end]) => cells.slice(0, names.length).join() + end).join('');
    const text = change ? clean.slice(0, change[0]) + change[2] + clean.slice(change[0] + change[1]) : clean;
    const context = { header: names, symbol: 'BTC/USDT', line: 3, ...spelling };
    plainRows = 0;
    const calls = told(fast, text, context);
    expect(calls).toEqual(told(plain, text, context));
    fastRows += calls.filter((call) => call.price !== undefined).length - plainRows;
  });
  fc.assert(property, { seed: 1, numRuns: 4000 });
  expect(fastRows).toBeGreaterThan(4000);
});

test.each([
  [SPOT, '9,61000.01000000,0.00003000,1.83000030,1735689600123456,True,True\n'],
  [FUTURES, '9,61000.01,0.00003,1.83,1709251200000,false\r\n'],
])('rows of %j take the fast path', (header, row) => {
  plainRows = 0;
  expect(told(fast, row.repeat(2), { header })[3]).toMatchObject({ tradeNumber: 9, price: '61000.01' });
  expect(plainRows).toBe(0);
});
