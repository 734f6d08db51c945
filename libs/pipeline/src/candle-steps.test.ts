import { planFiles } from '@tickberg/iceberg';
import { binanceFrame, candleValues, referenceCandles, Scratch, TIMEFRAME_MINUTES } from '@tickberg/testkit';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const START = Date.UTC(2024, 0, 1) * 1000;
const fileOf = (trades) =>
  scratch.file(
    'a.ndjson',
    trades.map((trade) => binanceFrame(trade)),
  );

test('trades that follow a long load leave its older candles where they are, and a late one finds them', async () => {
  const trades = Array.from({ length: 2400 }, (_, id) => ({
    id,
    timestampMicros: START + id * 30e6,
    side: id % 3 === 0 ? 'BUY' : 'SELL',
    price: `${100 + (id % 17)}.5`,
    quantity: `0.${1 + (id % 9)}`,
  }));
  const lake = new TestLakehouse(scratch.folder());
  const largest = async () => {
    const files = (await planFiles(await lake.lakehouse.find({ name: 'gold_ohlcv_1m' }))).map(
      ({ file }) => file,
    );
    return files.sort((a, b) => b.record_count - a.record_count)[0].file_path;
  };
  await lake.import([fileOf(trades.slice(0, 2301).filter(({ id }) => id !== 77))]);
  const older = await largest();
  await lake.import([fileOf(trades.slice(2301))]);
  expect(await largest()).toBe(older);
  await lake.import([fileOf([trades[77]])]);
  for (const [name, minutes] of Object.entries(TIMEFRAME_MINUTES)) {
    const candles = await lake.rows(`gold_ohlcv_${name}`, 'window_start');
    expect(candles.map(candleValues)).toEqual(referenceCandles(trades, minutes));
  }
});
