import {
  decimalAt,
  dictionaryOf,
  groupBy,
  numbersOf,
  rowsWhere,
  scanTable,
  textAt,
  wordsOf,
  type Batch,
  type Filter,
  type Table,
} from '@tickberg/iceberg';
import { Identity, identityDigest, SIDES } from '@tickberg/schema';
import type { ValidTrades } from './valid-trades';

/** What stands in for the number of an unnumbered trade. */
export interface Unnumbered {
  /** Its place among its source's trades of that market and time. */
  readonly ordinal: number;
  readonly kind: Identity;
  readonly digest: string;
}

/** A trade's place: its bronze row's offset, its ordinal, and its price, quantity and side. */
interface Placed {
  readonly offset: number;
  readonly ordinal: number;
  readonly content: string;
}

/** A source's trades of one market and time, each once however often the source was imported. */
type Moment = Map<number, Placed>;

/**
 * Places each unnumbered trade, by row. Trades of one time may lie in several bronze rows, however far apart,
 * so the count goes on from what silver holds of the source's earlier rows. Reading a source again gives the same.
 */
export async function placeUnnumbered(
  trades: ValidTrades,
  bronze: Batch,
  silver: Table,
): Promise<Map<number, Unnumbered>> {
  const placed = new Map<number, Unnumbered>();
  const rows = rowsWhere(trades.length, (row) => Number.isNaN(trades.tradeNumbers[row]));
  if (rows.length === 0) return placed;
  const offsets = numbersOf(bronze.columns.offset);
  const sourceOf = (row: number): string => textAt(bronze.columns.topic, trades.bronzeRows[row]);
  const keyOf = (row: number): string =>
    momentKey(sourceOf(row), trades.markets[trades.marketCodes[row]].symbol, trades.timestamps[row]);
  const byMoment = groupBy(rows, keyOf);
  const times = Float64Array.from(rows, (row) => trades.timestamps[row]).sort();
  const earlier = await storedMoments(silver, byMoment, {
    source_id: [...dictionaryOf(bronze.columns.topic).values],
    timestamp: { min: times[0], max: times.at(-1) },
    platform_sequence: { max: offsets.reduce((a, b) => Math.max(a, b)) - 1 },
  });

  for (const [key, momentRows] of byMoment) {
    const moment: Moment = earlier.get(key) ?? new Map<number, Placed>();
    for (const [bronzeRow, blockRows] of groupBy(momentRows, (row) => trades.bronzeRows[row])) {
      const offset = offsets[bronzeRow];
      const occurrences = new Map<string, number>();
      const occur = (content: string): number =>
        occurrences.set(content, (occurrences.get(content) ?? 0) + 1).get(content) ?? 0;
      let ordinal = 0;
      for (const before of moment.values()) {
        if (before.offset >= offset) continue;
        ordinal = Math.max(ordinal, before.ordinal + 1);
        occur(before.content);
      }
      for (const row of blockRows) {
        const content = contentOf(trades.prices, trades.quantities, row, SIDES[trades.sides[row]]);
        const textId = trades.textIds[row];
        const digest = identityDigest(textId ?? `${trades.timestamps[row]} ${content} ${occur(content)}`);
        placed.set(row, { ordinal, kind: textId === undefined ? Identity.content : Identity.text, digest });
        moment.set(ordinal, { offset, ordinal: ordinal++, content });
      }
    }
  }
  return placed;
}

async function storedMoments(
  silver: Table,
  wanted: ReadonlyMap<string, unknown>,
  filter: Filter,
): Promise<Map<string, Moment>> {
  const moments = new Map<string, Moment>();
  const names = [
    'source_id',
    'symbol',
    'timestamp',
    'platform_sequence',
    'source_ordinal',
    'price',
    'quantity',
    'side',
  ] as const;
  for await (const { length, columns } of scanTable(silver, {
    columns: names,
    filter: { ...filter, source_ordinal: {} },
  })) {
    const [times, offsets, ordinals] = [
      columns.timestamp,
      columns.platform_sequence,
      columns.source_ordinal,
    ].map(numbersOf);
    for (let row = 0; row < length; row++) {
      const key = momentKey(textAt(columns.source_id, row), textAt(columns.symbol, row), times[row]);
      if (!wanted.has(key)) continue;
      const content = contentOf(
        wordsOf(columns.price),
        wordsOf(columns.quantity),
        row,
        textAt(columns.side, row),
      );
      const moment = moments.get(key) ?? new Map<number, Placed>();
      moments.set(key, moment.set(ordinals[row], { offset: offsets[row], ordinal: ordinals[row], content }));
    }
  }
  return moments;
}

function momentKey(sourceId: string, symbol: string, timestampMicros: number): string {
  return `${timestampMicros} ${symbol} ${sourceId}`;
}

function contentOf(prices: Int32Array, quantities: Int32Array, row: number, side: string): string {
  return `${decimalAt(prices, row)} ${decimalAt(quantities, row)} ${side}`;
}
