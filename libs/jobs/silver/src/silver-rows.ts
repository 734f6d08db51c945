import {
  constantColumn,
  dictionaryColumn,
  dictionaryOf,
  integerColumn,
  numbersOf,
  takeColumn,
  type Batch,
  type Column,
} from '@tickberg/iceberg';
import type { Restarts } from '@tickberg/lakehouse';
import { SIDES, type Market } from '@tickberg/schema';
import { messageIds, tradeIds } from './id-columns';
import type { Unnumbered } from './ordinals';
import { CONDITIONS, type ValidTrades } from './valid-trades';

export interface SilverContext {
  readonly bronze: Batch;
  readonly exchange: string;
  readonly restarts: Restarts;
  readonly nowMicros: number;
}

export function silverRows(
  trades: ValidTrades,
  unnumbered: ReadonlyMap<number, Unnumbered>,
  context: SilverContext,
): Batch {
  const { length } = trades;
  const { exchange, bronze } = context;
  const bronzeRows = trades.bronzeRows.subarray(0, length);
  const ofMarket = (part: keyof Market): Column =>
    takeColumn(
      dictionaryColumn(trades.markets.map((market) => market[part])),
      trades.marketCodes.subarray(0, length),
    );
  const ordinals = new Float64Array(length).fill(NaN);
  for (const [row, { ordinal }] of unnumbered) ordinals[row] = ordinal;
  return {
    length,
    columns: {
      message_id: messageIds(trades, unnumbered, exchange, context.restarts),
      trade_id: tradeIds(trades, unnumbered, exchange),
      symbol: ofMarket('symbol'),
      exchange: constantColumn('string', exchange, length),
      asset_class: constantColumn('string', 'crypto', length),
      timestamp: integerColumn(trades.timestamps.subarray(0, length), 2),
      price: { kind: 'fixed', width: 4, words: trades.prices.subarray(0, 4 * length) },
      quantity: { kind: 'fixed', width: 4, words: trades.quantities.subarray(0, 4 * length) },
      currency: ofMarket('quote'),
      side: { kind: 'dictionary', codes: trades.sides.subarray(0, length), values: SIDES },
      trade_conditions: trades.statedConditions.length > 0 ? statedLists(trades) : conditionLists(trades),
      source_sequence: integerColumn(trades.tradeNumbers.subarray(0, length), 2),
      ingestion_timestamp: receiveTimes(trades, numbersOf(bronze.columns.kafka_timestamp)),
      platform_sequence: takeColumn(bronze.columns.offset, bronzeRows),
      vendor_data: optionalTexts(trades.vendorData, length),
      base_asset: ofMarket('base'),
      fill_count: { kind: 'fixed', width: 1, words: trades.fillCounts.subarray(0, length) },
      source_id: takeColumn(dictionaryOf(bronze.columns.topic), bronzeRows),
      source_ordinal: integerColumn(ordinals, 1),
      validation_timestamp: constantColumn('timestamptz', context.nowMicros, length),
      bronze_ingestion_timestamp: takeColumn(bronze.columns.ingestion_timestamp, bronzeRows),
      ...(trades.schemaIds.length > 0 && { schema_id: schemaIds(trades) }),
    },
  };
}

/** What a capture says, or else when its bronze row reached us. */
function receiveTimes({ received, bronzeRows, length }: ValidTrades, bronzeTimes: Float64Array): Column {
  const times = received.slice(0, length);
  for (let row = 0; row < length; row++)
    if (Number.isNaN(times[row])) times[row] = bronzeTimes[bronzeRows[row]];
  return integerColumn(times, 2);
}

function conditionLists({ conditions, length }: ValidTrades): Column {
  const offsets = new Int32Array(length + 1);
  for (let row = 0; row < length; row++) offsets[row + 1] = offsets[row] + Math.sign(conditions[row]);
  const codes =
    offsets[length] === 0 ? new Int32Array(0) : conditions.subarray(0, length).filter((code) => code > 0);
  return {
    kind: 'list',
    offsets,
    items: { kind: 'dictionary', codes, values: CONDITIONS.map((name) => name ?? '') },
  };
}

/** As `conditionLists`, for a batch in which some records have lists of their own. */
function statedLists({ statedConditions, conditions, length }: ValidTrades): Column {
  const offsets = new Int32Array(length + 1);
  const items: string[] = [];
  for (let row = 0; row < length; row++) {
    for (const item of statedConditions[row] ?? [CONDITIONS[conditions[row]]])
      if (item !== undefined) items.push(item);
    offsets[row + 1] = items.length;
  }
  return { kind: 'list', offsets, items: dictionaryColumn(items) };
}

function schemaIds({ schemaIds: ids, length }: ValidTrades): Column {
  return integerColumn(
    Float64Array.from({ length }, (_, row) => ids[row] ?? NaN),
    1,
  );
}

function optionalTexts(texts: readonly (string | undefined)[], length: number): Column {
  const offsets = new Int32Array(length + 1);
  const nulls = new Uint8Array(length).fill(1);
  const bytes = Buffer.from(texts.join(''));
  for (let row = 0; row < texts.length; row++) {
    const text = texts[row];
    if (text !== undefined) nulls[row] = 0;
    offsets[row + 1] = offsets[row] + (text === undefined ? 0 : Buffer.byteLength(text));
  }
  return { kind: 'bytes', offsets: offsets.fill(bytes.length, texts.length + 1), bytes, nulls };
}
