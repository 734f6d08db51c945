import type { DecimalShape } from '@tickberg/schema';

export const AVRO_FORMAT = 'avro-trade-v2';
export const TRADE_V2_SUBJECT = 'market.crypto.trades-value';
export const AMOUNT: DecimalShape = { precision: 18, scale: 8 };
/** Confluent's framing: a zero byte, and the schema's id in four. */
export const FRAMING_BYTES = 5;

const amount = { type: 'bytes', logicalType: 'decimal', ...AMOUNT };
const time = { type: 'long', logicalType: 'timestamp-micros' };

/** The record that the Spark stack's producers and consumers exchange. */
export const TRADE_V2_SCHEMA: string = JSON.stringify({
  type: 'record',
  name: 'TradeV2',
  namespace: 'com.k2.marketdata',
  fields: [
    { name: 'message_id', type: 'string' },
    { name: 'trade_id', type: 'string' },
    { name: 'symbol', type: 'string' },
    { name: 'exchange', type: 'string' },
    {
      name: 'asset_class',
      type: { type: 'enum', name: 'AssetClass', symbols: ['equities', 'crypto', 'futures', 'options'] },
    },
    { name: 'timestamp', type: time },
    { name: 'price', type: amount },
    { name: 'quantity', type: amount },
    { name: 'currency', type: 'string' },
    {
      name: 'side',
      type: { type: 'enum', name: 'TradeSide', symbols: ['BUY', 'SELL', 'SELL_SHORT', 'UNKNOWN'] },
    },
    { name: 'trade_conditions', type: { type: 'array', items: 'string' }, default: [] },
    { name: 'source_sequence', type: ['null', 'long'], default: null },
    { name: 'ingestion_timestamp', type: time },
    { name: 'platform_sequence', type: ['null', 'long'], default: null },
    { name: 'vendor_data', type: ['null', { type: 'map', values: 'string' }], default: null },
  ],
});

/** Undefined when the bytes are not in Confluent's framing. */
export function schemaIdOf(bytes: Uint8Array): number | undefined {
  if (bytes.length < FRAMING_BYTES || bytes[0] !== 0) return undefined;
  return (bytes[1] << 24) | (bytes[2] << 16) | (bytes[3] << 8) | bytes[4];
}
