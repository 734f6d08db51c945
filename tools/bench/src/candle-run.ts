import { goldJob } from '@tickberg/gold-job';
import { BronzeWriter } from '@tickberg/lakehouse';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import { drain } from '@tickberg/runtime';
import { silverJob } from '@tickberg/silver-job';
import { mustAgree } from './harness/agreement';
import { BINANCE_TOPIC } from './harness/stack';
import { Site, tradeCounter } from './harness/site';
import { tradesOf, type Trade } from './input/flow';
import type { Input } from './input/inputs';
import { asFrames } from './input/lines';
import { OPTIONS } from './options';
import { median, ratios, reportRuns } from './report';

const NEW_TRADES = 1000;
/** The first is a newly started job's, which has nothing cached. */
const STEPS_A_RUN = 17;

/** The candle job's time for new trades on the stored input, in turn with the same trades on a new warehouse. */
export async function benchCandleRun(stored: Site, input: Input): Promise<void> {
  // They fall in the last stored minute, so that every candle they touch is one that exists, in a full day.
  const trades = [
    ...tradesOf({
      markets: input.markets,
      count: (OPTIONS.runs + 1) * STEPS_A_RUN * NEW_TRADES,
      startMs: input.startMs + input.durationMs - 1,
      durationMs: 0,
      idOffset: input.count,
    }),
  ];
  const runs: { onEmpty: number[]; onStored: number[] }[] = [];
  while (trades.length > 0) {
    const [stepEmpty, stepStored] = [await stepper(new Site(), input), await stepper(stored, input)];
    const [onEmpty, onStored]: number[][] = [[], []];
    for (let step = 0; step < STEPS_A_RUN; step++) {
      const some = trades.splice(0, NEW_TRADES);
      onEmpty.push(await stepEmpty(some));
      onStored.push(await stepStored(some));
    }
    runs.push({ onEmpty, onStored });
  }
  // The first run only warms the code up.
  const sides = (figureOf: (millis: number[]) => number): [number[], number[]] => [
    runs.slice(1).map(({ onStored }) => figureOf(onStored)),
    runs.slice(1).map(({ onEmpty }) => figureOf(onEmpty)),
  ];
  const [onStored, onEmpty] = sides((millis) => median(millis.slice(1)));
  reportRuns('A candle run for 1,000 trades, on an empty warehouse', onEmpty, 'ms');
  reportRuns(`  with ${input.count.toLocaleString('en')} stored`, onStored, 'ms');
  reportRuns('  that takes', ratios(onStored, onEmpty), 'times as long', [
    'within 1.5 times',
    (ratio) => ratio <= 1.5,
  ]);
  reportRuns(
    "  a newly started job's first run takes",
    ratios(...sides((millis) => millis[0])),
    'times as long',
  );
}

/** Gives a function that takes trades as far as gold, and then times the candle job. */
async function stepper(
  site: Site,
  { markets }: Input,
): Promise<(trades: readonly Trade[]) => Promise<number>> {
  const { lakehouse, settings } = await site.connect();
  await lakehouse.prepare();
  const bronze = new BronzeWriter(lakehouse);
  const [silver, gold] = [silverJob(lakehouse, settings), goldJob(lakehouse, settings)];
  // Apart, as when it is deployed: neither the other jobs nor the check fill its caches.
  const candles = ohlcvJob((await site.connect()).lakehouse, settings);
  const counted = tradeCounter(lakehouse, '1d');
  const writers = markets.map(asFrames);
  return async (trades) => {
    const before = await counted();
    const receivedMicros = lakehouse.nowMicros();
    const records = trades.map((trade) => ({
      bytes: Buffer.from(writers[trade.market]({ ...trade, isRepeated: false }).trimEnd()),
      format: 'binance-frames',
      context: null,
      topic: BINANCE_TOPIC,
      partition: trade.market,
      offset: trade.id,
      receivedMicros,
    }));
    await bronze.append('BINANCE', records, receivedMicros);
    await drain(silver);
    await drain(gold);
    const startMs = performance.now();
    await drain(candles);
    const ms = performance.now() - startMs;
    mustAgree("The daily candles' count and the trades given", await counted(), before + trades.length);
    return ms;
  };
}
