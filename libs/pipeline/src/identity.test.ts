import {
  binanceAggregateRow,
  binanceFrame,
  candleValues,
  krakenOldRow,
  krakenRow,
  makeOrders,
  Random,
  referenceCandles,
  Scratch,
  TARDIS_HEADER,
  tardisRow,
} from '@tickberg/testkit';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const YEAR = 365 * 864e8;
const trades = makeOrders(new Random(1), 60).flat();
const frames = (some) =>
  scratch.file(
    'capture.ndjson',
    some.map((trade) => binanceFrame(trade)),
  );
const aggregates = (...groups) =>
  scratch.file('BTCUSDT-aggTrades-2024-03-01.csv', groups.map(binanceAggregateRow));
const fills = Array.from({ length: 10 }, (_, index) => ({ ...trades[0], id: 10 + index }));

let lake;
beforeEach(() => (lake = new TestLakehouse(scratch.folder())));
afterEach(async () => expect(await lake.imbalances()).toEqual([]));
const imported = async (path, ...rest) => (await lake.import([path], ...rest)).summary;
const minutes = async () => (await lake.rows('gold_ohlcv_1m', 'window_start')).map(candleValues);

describe('aggregates', () => {
  test('one that is wholly held is a duplicate', async () => {
    await imported(frames(fills));
    expect(await imported(aggregates(fills.slice(2, 7)))).toMatchObject({
      new: 0,
      duplicate: 1,
      replaced: 0,
    });
  });

  test('one that single trades hold in part replaces them', async () => {
    await imported(frames([fills[0], fills[3], fills[4], fills[9]]));
    expect(await imported(aggregates(fills.slice(2, 7)))).toMatchObject({ new: 1, replaced: 2 });
    const gold = await lake.rows('gold_crypto_trades', 'source_sequence');
    expect(gold.map((row) => [row.source_sequence, row.fill_count])).toEqual([
      [10, 1],
      [12, 5],
      [19, 1],
    ]);
  });

  test('one that another holds in part is rejected', async () => {
    await imported(aggregates(fills.slice(0, 5)));
    expect((await imported(aggregates(fills.slice(3, 8)))).rejectedByReason).toEqual({ partial_overlap: 1 });
    expect(await minutes()).toEqual(referenceCandles(fills.slice(0, 5), 1));
  });

  test('the minute of a replaced trade loses it, even if the aggregate falls in another', async () => {
    const edge = Date.UTC(2024, 0, 1, 0, 1) * 1000;
    await imported(frames([{ ...fills[1], timestampMicros: edge }]));
    const earlier = fills.slice(0, 3).map((fill) => ({ ...fill, timestampMicros: edge - 1000 }));
    await imported(aggregates(earlier));
    expect(await minutes()).toEqual(referenceCandles(earlier, 1));
  });
});

describe('another id space', () => {
  const relisted = trades.map((trade) => ({ ...trade, timestampMicros: trade.timestampMicros + YEAR }));

  test('is rejected with the trade, once however often it comes', async () => {
    await imported(frames(trades));
    const path = frames(relisted);
    for (let time = 0; time < 2; time++)
      expect((await imported(path)).rejectedByReason).toEqual({ id_conflict: trades.length });
    const dlq = await lake.rows('silver_dlq_trades');
    expect(dlq.map(({ raw_record }) => JSON.parse(raw_record).price)).toEqual(
      relisted.map(({ price }) => price),
    );
  });

  test('is taken when the settings start the numbering afresh', async () => {
    await imported(frames(trades));
    const environment = {
      TICKBERG_RENUMBERED: '[{exchange: binance, symbol: btc/usdt, from: "2025-01-01"}]',
    };
    expect(await imported(frames(relisted), {}, environment)).toMatchObject({
      new: trades.length,
      openGaps: 0,
    });
    expect(await imported(frames([...trades, ...relisted]), {}, environment)).toMatchObject({
      new: 0,
      rejected: 0,
    });
    expect(new Set((await lake.rows('gold_crypto_trades')).map(({ message_id }) => message_id)).size).toBe(
      2 * trades.length,
    );
  });
});

describe('gaps', () => {
  const gaps = async () =>
    (await lake.rows('gold_trade_gaps', 'first_id')).map((gap) => [gap.first_id, gap.last_id, gap.status]);

  test('open between the trades on either side, and fill piece by piece', async () => {
    await imported(frames([...trades.slice(0, 10), ...trades.slice(40)]));
    expect(await lake.rows('gold_trade_gaps')).toMatchObject([
      {
        exchange: 'BINANCE',
        symbol: 'BTCUSDT',
        first_id: 1010,
        last_id: 1039,
        from_timestamp: new Date(trades[9].timestampMicros / 1000).toISOString(),
        to_timestamp: new Date(trades[40].timestampMicros / 1000).toISOString(),
      },
    ]);
    await imported(frames(trades.slice(20, 30)));
    expect(await gaps()).toEqual([
      [1010, 1019, 'open'],
      [1020, 1029, 'filled'],
      [1030, 1039, 'open'],
    ]);
    expect(await imported(frames(trades))).toMatchObject({ new: 20, openGaps: 0 });
  });
});

describe('trades without ids', () => {
  const old = (some) => scratch.file('XBTEUR.csv', some.map(krakenOldRow));
  const numbered = (some) => scratch.file('XBTEUR.csv', some.map(krakenRow));

  test('equal rows are distinct trades, however far apart in their file', async () => {
    const path = old([...trades, ...trades]);
    expect(await imported(path, { sizes: { blockBytes: 300, batchBytes: 1500 } })).toMatchObject({
      new: 2 * trades.length,
    });
    expect(await imported(path)).toMatchObject({ new: 0, duplicate: 2 * trades.length });
  });

  test.each(['before', 'after'])(
    'give way to trades with ids that come %s them, to the trade',
    async (order) => {
      const files = [numbered(trades.slice(31, 102)), old(trades)];
      const [first, second] = order === 'before' ? files : files.toReversed();
      await imported(first);
      const { rejectedByReason, replaced } = await imported(second);
      expect([rejectedByReason, replaced]).toEqual(
        order === 'before' ? [{ overlaps_other_source: 71 }, 0] : [{}, 71],
      );
      const volumes = (candles) =>
        candles.map(({ window_start, volume, trade_count }) => [window_start, volume, trade_count]);
      expect(volumes(await minutes())).toEqual(volumes(referenceCandles(trades, 1)));
    },
  );

  test('are rejected where a source of another precision is held', async () => {
    await imported(
      scratch.file('t.csv', [
        TARDIS_HEADER,
        ...trades.map((trade) => tardisRow(trade, 'kraken', 'XBT/EUR', '')),
      ]),
    );
    expect((await imported(old(trades))).rejectedByReason).toEqual({ overlaps_other_source: trades.length });
  });
});

test('a text id is the identity of its trade', async () => {
  const file = (some) =>
    scratch.file('t.csv', [
      TARDIS_HEADER,
      ...some.map((trade) => tardisRow(trade, 'bitmex', 'XBTUSD', `u-${trade.id}`)),
    ]);
  await imported(file(trades.slice(0, 100)));
  expect(await imported(file(trades.slice(50)))).toMatchObject({
    new: trades.length - 100,
    duplicate: 50,
    openGaps: 0,
  });
  expect(await minutes()).toEqual(referenceCandles(trades, 1));
  expect((await lake.rows('gold_crypto_trades', 'trade_id'))[0]).toMatchObject({
    trade_id: 'BITMEX-u-1000',
    source_sequence: null,
  });
});
