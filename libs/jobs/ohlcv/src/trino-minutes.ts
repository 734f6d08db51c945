import type { Table } from '@tickberg/iceberg';
import type { Restarts, TimeRange } from '@tickberg/lakehouse';
import { queryTrino, restartsIn, type Settings } from '@tickberg/runtime';
import {
  AMOUNT,
  dayOf,
  formatDay,
  MICROS_PER_MINUTE,
  PRICE,
  QUANTITY,
  sqlIdentifier,
  sqlText,
  TickbergError,
} from '@tickberg/schema';
import { candlesFrom } from './candles';
import { candlesOfParts, UNNUMBERED, type MinutePart } from './plain-parts';
import type { MinutesIn } from './rebuild';

/** A trade's number, time and ordinal, and its price: the order of `minutePartsOf`. */
type Placed = readonly [number, number, number, string];
type PartRow = readonly [
  string,
  string,
  number,
  number,
  Placed,
  Placed,
  string,
  string,
  string,
  string,
  string,
  number,
];

/** Has Trino read the trades. The parts that it gives are joined and written as our own are, so the rows are the same. */
export function trinoMinutes(settings: Settings): MinutesIn {
  const restarts = restartsIn(settings);
  return async (gold, range) => {
    const parts: MinutePart[] = [];
    if (gold.snapshot === undefined) return candlesFrom([]);
    for await (const { rows } of queryTrino(settings, partsQuery(gold, range, restarts))) {
      for (const row of rows) parts.push(partOf(row as PartRow));
    }
    return candlesFrom(candlesOfParts(parts));
  };
}

function partsQuery(gold: Table, { min, max }: TimeRange, restarts: Restarts): string {
  const numberings = [...restarts].flatMap(([market, starts]) =>
    starts
      .toReversed()
      .map(
        (start) =>
          `WHEN exchange || ':' || symbol = ${sqlText(market)} AND "timestamp" >= ${start} THEN ${start}`,
      ),
  );
  const placed = 'ROW(coalesce(source_sequence, 0), "timestamp", coalesce(source_ordinal, 0), price)';
  return `SELECT exchange, symbol, "timestamp" - "timestamp" % ${MICROS_PER_MINUTE},
      CASE WHEN source_sequence IS NULL THEN ${UNNUMBERED} ${numberings.join(' ')} ELSE 0 END,
      min(${placed}), max(${placed}), max(price), min(price), sum(quantity), sum(price * quantity),
      sum(if(side = 'BUY', quantity, 0)), sum(fill_count)
    FROM ${sqlIdentifier(gold.name.name)} FOR VERSION AS OF ${gold.snapshot?.['snapshot-id']}
    WHERE exchange_date BETWEEN DATE '${formatDay(dayOf(min))}' AND DATE '${formatDay(dayOf(max))}' AND "timestamp" BETWEEN ${min} AND ${max}
    GROUP BY 1, 2, 3, 4`;
}

function partOf(row: PartRow): MinutePart {
  const [
    exchange,
    symbol,
    startMicros,
    numbering,
    first,
    last,
    high,
    low,
    volume,
    quoteVolume,
    buyVolume,
    tradeCount,
  ] = row;
  const place = ([number, timestampMicros, ordinal]: Placed): MinutePart['first'] => ({
    number,
    timestampMicros,
    ordinal,
  });
  return {
    numbering,
    first: place(first),
    last: place(last),
    candle: {
      exchange,
      symbol,
      startMicros,
      open: unscaled(first[3], PRICE.scale),
      high: unscaled(high, PRICE.scale),
      low: unscaled(low, PRICE.scale),
      close: unscaled(last[3], PRICE.scale),
      volume: unscaled(volume, QUANTITY.scale),
      quoteVolume: unscaled(quoteVolume, AMOUNT.scale),
      buyVolume: unscaled(buyVolume, QUANTITY.scale),
      tradeCount,
    },
  };
}

/** Trino prints every digit of a decimal's scale. Fewer would mean that it had rounded. */
function unscaled(text: string, scale: number): bigint {
  const [whole, fraction = ''] = text.split('.');
  if (fraction.length !== scale)
    throw new TickbergError(
      'integrity',
      `Trino gave ${text} where ${scale} exact decimals were needed. Rebuild without --engine trino.`,
    );
  return BigInt(whole + fraction);
}
