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
import type { ValidTrades } from './valid-trades';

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
      trade_conditions: conditionLists(trades),
      source_sequence: integerColumn(trades.tradeNumbers.subarray(0, length), 2),
      ingestion_timestamp: receiveTimes(trades, bronze.columns.kafka_timestamp),
      platform_sequence: takeColumn(bronze.columns.offset, bronzeRows),
      ...(trades.vendorData.length > 0 && { vendor_data: optionalTexts(trades.vendorData, length) }),
      base_asset: ofMarket('base'),
      fill_count: { kind: 'fixed', width: 1, words: trades.fillCounts.subarray(0, length) },
      source_id: takeColumn(dictionaryOf(bronze.columns.topic), bronzeRows),
      ...(unnumbered.size > 0 && { source_ordinal: ordinals(unnumbered, length) }),
      validation_timestamp: constantColumn('timestamptz', context.nowMicros, length),
      bronze_ingestion_timestamp: takeColumn(bronze.columns.ingestion_timestamp, bronzeRows),
      ...(trades.schemaIds.length > 0 && { schema_id: schemaIds(trades) }),
    },
  };
}

/** What a capture says, or else when its bronze row reached us. */
function receiveTimes({ received, bronzeRows, length }: ValidTrades, ofBronze: Column): Column {
  if (received.length === 0) return takeColumn(ofBronze, bronzeRows.subarray(0, length));
  const [times, bronzeTimes] = [new Float64Array(length), numbersOf(ofBronze)];
  for (let row = 0; row < length; row++) times[row] = received[row] ?? bronzeTimes[bronzeRows[row]];
  return integerColumn(times, 2);
}

function ordinals(unnumbered: ReadonlyMap<number, Unnumbered>, length: number): Column {
  const numbers = new Float64Array(length).fill(NaN);
  for (const [row, { ordinal }] of unnumbered) numbers[row] = ordinal;
  return integerColumn(numbers, 1);
}

function conditionLists({ conditions, length }: ValidTrades): Column {
  const offsets = new Int32Array(length + 1);
  const items: string[] = [];
  for (let row = 0; row < conditions.length; row++) {
    for (const item of conditions[row] ?? []) items.push(item);
    offsets[row + 1] = items.length;
  }
  return {
    kind: 'list',
    offsets: offsets.fill(items.length, conditions.length + 1),
    items: dictionaryColumn(items),
  };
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
