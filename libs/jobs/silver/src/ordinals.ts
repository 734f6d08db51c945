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
import { digestOf, Identity, identityDigest, SIDES } from '@tickberg/schema';
import type { Validated } from './validate';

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

/** A source's trades of one market and time, by digest: each once however often the source was read. */
type Moment = Map<string, Placed>;

/**
 * Places each unnumbered trade, by row. Trades of one time may lie in several bronze rows, however far apart,
 * so the count goes on from what silver holds of the source's earlier rows. Reading a source again gives the same.
 */
export async function placeUnnumbered(
  { trades, blocks, newestFirst }: Validated,
  bronze: Batch,
  silver: Table,
): Promise<Map<number, Unnumbered>> {
  const placed = new Map<number, Unnumbered>();
  const kindOf = (row: number): Identity =>
    trades.textIds[row] === undefined ? Identity.content : Identity.text;
  trades.statedPlaces.forEach((place, row) => {
    if (place === undefined) return;
    const digest = place.digest ?? identityDigest(trades.textIds[row] ?? '');
    placed.set(row, { ordinal: place.ordinal, kind: kindOf(row), digest });
  });
  const rows = rowsWhere(trades.length, (row) => Number.isNaN(trades.tradeNumbers[row]) && !placed.has(row));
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
    const moment: Moment = earlier.get(key) ?? new Map<string, Placed>();
    const byBlock = [...groupBy(momentRows, (row) => blocks[trades.bronzeRows[row]])];
    for (const [bronzeRow, blockRows] of byBlock.sort(([a], [b]) => offsets[a] - offsets[b])) {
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
      for (const row of newestFirst.has(bronzeRow) ? blockRows.toReversed() : blockRows) {
        const content = contentOf(trades.prices, trades.quantities, row, SIDES[trades.sides[row]]);
        const textId = trades.textIds[row];
        const digest = identityDigest(textId ?? `${trades.timestamps[row]} ${content} ${occur(content)}`);
        placed.set(row, { ordinal, kind: kindOf(row), digest });
        note(moment, digest, { offset, ordinal: ordinal++, content });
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
    'message_id',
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
      const moment = moments.get(key) ?? new Map<string, Placed>();
      moments.set(key, moment);
      note(moment, digestOf(textAt(columns.message_id, row)), {
        offset: offsets[row],
        ordinal: ordinals[row],
        content,
      });
    }
  }
  return moments;
}

/** A record that is replayed without its neighbours gets a lower ordinal than its true one, never a higher. */
function note(moment: Moment, digest: string, placed: Placed): void {
  if (placed.ordinal >= (moment.get(digest)?.ordinal ?? 0)) moment.set(digest, placed);
}

function momentKey(sourceId: string, symbol: string, timestampMicros: number): string {
  return `${timestampMicros} ${symbol} ${sourceId}`;
}

function contentOf(prices: Int32Array, quantities: Int32Array, row: number, side: string): string {
  return `${decimalAt(prices, row)} ${decimalAt(quantities, row)} ${side}`;
}
