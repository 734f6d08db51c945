import { VENUE_CANDLE_SCALE, type VenueCandle } from '@tickberg/exchanges';
import { dayOf, formatDecimal, MICROS_PER_MINUTE, PRICE, QUANTITY, type Candle } from '@tickberg/schema';
import { touches, type Held } from './held';

export type Status = 'equal' | 'different' | 'known_gap' | 'edge' | 'pending' | 'aged_out' | 'not_served';

export interface Judgement {
  readonly status: Status;
  readonly detail: string | null;
}

type Amounts = Required<Omit<VenueCandle, 'startMicros'>>;

const COLUMNS: Readonly<Record<keyof Amounts, string>> = {
  open: 'open_price',
  high: 'high_price',
  low: 'low_price',
  close: 'close_price',
  volume: 'volume',
  tradeCount: 'trade_count',
  buyVolume: 'buy_volume',
};

/** Says whether our candle of a minute is the venue's, and if not, whether the warehouse knows why. */
export async function judge(
  minuteMicros: number,
  candle: Candle | undefined,
  theirs: VenueCandle | undefined,
  held: Held,
): Promise<Judgement> {
  const ours = candle && atVenueScale(candle);
  const difference = differenceOf(ours, theirs);
  if (difference === undefined) return { status: 'equal', detail: null };
  if (held.pending.some((period) => touches(period, minuteMicros)))
    return { status: 'pending', detail: 'gold or ohlcv has yet to take a change' };
  if (ours === undefined && (await held.isGone(dayOf(minuteMicros))))
    return { status: 'aged_out', detail: 'our candles of that day have aged out or were deleted' };
  // Missing trades explain only a candle that has less than the venue's.
  if (couldBePartOf(ours, theirs)) {
    const gap = held.gaps.find((each) => touches(each, minuteMicros));
    if (gap !== undefined)
      return { status: 'known_gap', detail: `ids ${gap.firstId} to ${gap.lastId} are missing` };
    const isInsideRun = held.runs.some(
      ({ fromMicros, toMicros }) => fromMicros < minuteMicros && toMicros >= minuteMicros + MICROS_PER_MINUTE,
    );
    if (!isInsideRun) return { status: 'edge', detail: 'no run of ids that we hold spans the whole minute' };
  }
  return { status: 'different', detail: difference };
}

function atVenueScale(candle: Candle): Amounts {
  const scaled = (amount: bigint, scale: number): bigint =>
    amount * 10n ** BigInt(VENUE_CANDLE_SCALE - scale);
  const [open, high, low, close] = [candle.open, candle.high, candle.low, candle.close].map((price) =>
    scaled(price, PRICE.scale),
  );
  const [volume, buyVolume] = [candle.volume, candle.buyVolume].map((amount) =>
    scaled(amount, QUANTITY.scale),
  );
  return { open, high, low, close, volume, buyVolume, tradeCount: scaled(BigInt(candle.tradeCount), 0) };
}

function differenceOf(ours: Amounts | undefined, theirs: VenueCandle | undefined): string | undefined {
  const text = (amount: bigint): string => formatDecimal(amount, VENUE_CANDLE_SCALE);
  if (ours === undefined)
    return theirs && `we have no candle, and the venue has volume ${text(theirs.volume)}`;
  if (theirs === undefined) return `the venue has no candle, and we have volume ${text(ours.volume)}`;
  const differences = (Object.keys(COLUMNS) as (keyof Amounts)[]).flatMap((name) => {
    const amount = theirs[name] ?? ours[name];
    return amount === ours[name]
      ? []
      : [`${COLUMNS[name]} ${text(ours[name])} against the venue's ${text(amount)}`];
  });
  return differences.length === 0 ? undefined : differences.join(', ');
}

function couldBePartOf(ours: Amounts | undefined, theirs: VenueCandle | undefined): boolean {
  if (ours === undefined || theirs === undefined) return ours === undefined;
  return (
    ours.volume < theirs.volume &&
    ours.high <= theirs.high &&
    ours.low >= theirs.low &&
    ours.buyVolume <= (theirs.buyVolume ?? ours.buyVolume) &&
    ours.tradeCount < (theirs.tradeCount ?? ours.tradeCount + 1n)
  );
}
