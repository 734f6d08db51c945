import { TickbergError } from '@tickberg/schema';
import fc from 'fast-check';
import { collect } from '../collect';
import { Sample } from '../sample';
import { blocksOf } from './blocks';
import { identify } from './identify';

const ISO = '2024-03-14T15:00:00.5Z';
const rows = (row) => [7, 8, 9, 10].map(row).join('\n');
const FILES = [
  rows(
    (id) =>
      `1710428401 {"stream":"btcusdt@trade","data":{"e":"trade","s":"BTCUSDT","t":${id},"p":"1.5","q":"2","T":1710428400000,"m":true}}`,
  ),
  rows(
    (id) =>
      `{"ts":1,"msg":{"channel":"trade","data":[{"symbol":"BTC/USD","side":"buy","price":1.5,"qty":2,"trade_id":${id},"timestamp":"${ISO}"}]}}`,
  ),
  rows((id) => `[1,[["1.5","2","171042840${id % 10}.5","s","l",""]],"trade","XBT/USD"]`),
  rows(
    (id) =>
      `{"type":"match","product_id":"BTC-USD","trade_id":${id},"side":"buy","price":"1.5","size":"2","time":"${ISO}"}`,
  ),
  `{"error":[],"result":{"XBTUSD":[${rows((id) => `["1.5","2",1710428400.5,"b","l","",${id}],`)}]}}`,
  rows((id) => `${id},1.5,2,3,1710428400000,True,True`),
  rows((id) => `${id};1,5;2;${id};${id};1710428400000;true`),
  rows((id) => `17104284${20 - id},1.5,2`),
  `Title\nvenue\ttime\tprice\tqty\tnote\n${rows((id) => `okx\t14/03/2024 15:00:0${id % 10} UTC\t1.5\t2\t"a\nb"`)}`,
  rows((id) => `{"venue":"okx","id":${id},"time":"${ISO}","price":1.5,"size":"2"}`),
];
const PIECES = [
  '',
  ...'"\\{}[],;:\t\n\r\0 0-.e',
  '\xff',
  'null',
  '1e999',
  '__proto__',
  'price',
  '['.repeat(100),
];

async function decoded(bytes, { format, context, exchange }, blockBytes) {
  const all = { trades: [], unreadable: [], bytes: [] };
  for await (const block of blocksOf([bytes], format, context, blockBytes)) {
    const { trades, unreadable } = collect(format, block.bytes, block.context, exchange);
    all.trades.push(...trades);
    all.unreadable.push(...unreadable);
    all.bytes.push(block.bytes.toString('latin1'));
  }
  return { ...all, bytes: all.bytes.join('') };
}

/** `FUZZ_RUNS` and `FUZZ_SEED` make it a longer search. */
test('a damaged file is refused with a cause, or reads the same however it is cut into blocks', async () => {
  const edit = fc.tuple(fc.nat(600), fc.nat(3), fc.constantFrom(...PIECES));
  const formats = new Set();
  const property = fc.asyncProperty(
    fc.constantFrom(...FILES),
    fc.array(edit, { maxLength: 4 }),
    fc.integer({ min: 8, max: 200 }),
    async (file, edits, blockBytes) => {
      const edited = edits.reduce(
        (text, [place, cut, added]) =>
          text.slice(0, place % text.length) + added + text.slice((place % text.length) + cut),
        file,
      );
      const bytes = Buffer.from(`${edited}\n`, 'latin1');
      let identity;
      try {
        identity = identify(new Sample(bytes), ['BTCUSD']);
      } catch (error) {
        return expect(error).toBeInstanceOf(TickbergError);
      }
      formats.add(identity.format.name);
      const whole = await decoded(bytes, identity, 1 << 20);
      expect(await decoded(bytes, identity, blockBytes)).toEqual(whole);
      expect(whole.bytes).toBe(`${edited}\n`);
    },
  );
  await fc.assert(property, {
    seed: Number(process.env.FUZZ_SEED ?? 1),
    numRuns: Number(process.env.FUZZ_RUNS ?? 400),
  });
  expect(formats.size).toBeGreaterThanOrEqual(9);
}, 600_000);
