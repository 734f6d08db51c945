import type { CandlePage, Minutes } from '@tickberg/exchanges';
import { listedMarkets, RestClient, type Surroundings } from '@tickberg/ingest-job';
import { marketsOf, type Lakehouse } from '@tickberg/lakehouse';
import { restartsIn, type Settings } from '@tickberg/runtime';
import { floorTo, GOLD_TABLE, MICROS_PER_HOUR, MICROS_PER_MINUTE } from '@tickberg/schema';
import { loadHeld, type Held } from './held';
import { judge, type Judgement } from './judge';
import { chosenVenues, type MarketChoice } from './venues';

export type { Status } from './judge';

/** Within the 720 minutes that Kraken keeps. */
const DEFAULT_LENGTH_MICROS = 6 * MICROS_PER_HOUR;
/** A venue's candle may still change just after its minute ends. */
const SETTLE_MICROS = MICROS_PER_MINUTE;

export interface ComparisonOptions extends MarketChoice {
  readonly fromMicros?: number | undefined;
  readonly toMicros?: number | undefined;
}

/** Minutes in a row that came out alike. */
export interface Outcome extends Minutes, Judgement {
  readonly exchange: string;
  readonly symbol: string;
}

type Judged = Minutes & Judgement;

/** Compares closed 1m candles with the venues' own, market by market and oldest first. It writes nothing. */
export async function* compareWithExchanges(
  lakehouse: Lakehouse,
  settings: Settings,
  options: ComparisonOptions,
  surroundings: Surroundings,
): AsyncGenerator<Outcome> {
  const gold = await lakehouse.find(GOLD_TABLE);
  for (const venue of chosenVenues(settings, options, gold === undefined ? [] : marketsOf(gold))) {
    const { exchange, rest } = venue.connector;
    const client = new RestClient(venue, surroundings);
    const { markets } = await listedMarkets(venue, client.getOnce);
    for (const { symbol } of venue.markets) {
      const held = await loadHeld(lakehouse, restartsIn(settings), exchange, symbol);
      const range = rangeOf(options, held, lakehouse.nowMicros());
      if (range.fromMicros >= range.toMicros) continue;
      const market = markets.find((each) => each.symbol === symbol);
      const judged =
        market === undefined
          ? [notServed(range, 'the venue does not list this market')]
          : judgeMinutes(range, rest.candles(client.get, market, range), held);
      for await (const outcome of joined(judged)) yield { exchange, symbol, ...outcome };
    }
  }
}

/** The closed minutes that start in the range asked for, from the first trade held to the last. */
function rangeOf(
  { fromMicros, toMicros = Infinity }: ComparisonOptions,
  { period }: Held,
  nowMicros: number,
): Minutes {
  const floor = (micros: number): number => floorTo(micros, MICROS_PER_MINUTE);
  const ceiling = (micros: number): number => floor(micros + MICROS_PER_MINUTE - 1);
  if (period === undefined) return { fromMicros: 0, toMicros: 0 };
  const end = ceiling(Math.min(toMicros, period.toMicros + 1, floor(nowMicros - SETTLE_MICROS)));
  return {
    fromMicros: Math.max(ceiling(fromMicros ?? end - DEFAULT_LENGTH_MICROS), floor(period.fromMicros)),
    toMicros: end,
  };
}

async function* judgeMinutes(
  range: Minutes,
  pages: AsyncIterable<CandlePage>,
  held: Held,
): AsyncGenerator<Judged> {
  const unkept = 'the venue serves no candles of that time';
  let reached = range.fromMicros;
  for await (const page of pages) {
    if (page.fromMicros > reached)
      yield notServed({ fromMicros: reached, toMicros: page.fromMicros }, unkept);
    const ours = await held.candlesIn(page);
    const theirs = new Map(page.candles.map((candle) => [candle.startMicros, candle]));
    for (reached = page.fromMicros; reached < page.toMicros; reached += MICROS_PER_MINUTE) {
      const judgement = await judge(reached, ours.get(reached), theirs.get(reached), held);
      yield { fromMicros: reached, toMicros: reached + MICROS_PER_MINUTE, ...judgement };
    }
  }
  if (reached < range.toMicros) yield notServed({ fromMicros: reached, toMicros: range.toMicros }, unkept);
}

function notServed(minutes: Minutes, detail: string): Judged {
  return { ...minutes, status: 'not_served', detail };
}

async function* joined(all: AsyncIterable<Judged> | Iterable<Judged>): AsyncGenerator<Judged> {
  let run: Judged | undefined;
  for await (const next of all) {
    if (run?.status === next.status && run.detail === next.detail) run = { ...run, toMicros: next.toMicros };
    else {
      if (run !== undefined) yield run;
      run = next;
    }
  }
  if (run !== undefined) yield run;
}
