import {
  isFileSource,
  messageIdTemplate,
  numberedId,
  Side,
  SIDES,
  TradeDraft,
  type DecimalCell,
  type Message,
  type RecordContext,
} from '@tickberg/schema';
import { formatNamed } from '../formats';
import { MarketCache } from '../market-cache';
import { layoutOf } from './layout';
import { AMOUNT, AVRO_FORMAT, FRAMING_BYTES } from './trade-v2';

const AMOUNT_LIMIT = 10n ** BigInt(AMOUNT.precision);

/**
 * A frame or a REST page as one TradeV2 message for each of its trades, and so as none if it has none. If a
 * TradeV2 cannot say exactly what one of them says, the message is given back as it is, and so is a file's block.
 */
export function asTradeV2(message: Message, schemaId: number): Message[] {
  const format = formatNamed(message.format);
  if (format === undefined || isFileSource(message.topic)) return [message];
  const context = JSON.parse(message.context ?? '{}') as RecordContext;
  const draft = new TradeDraft();
  const records: (object | undefined)[] = [];
  const { buffer, byteOffset, byteLength } = message.bytes;
  format.decode(Buffer.from(buffer, byteOffset, byteLength), context, {
    draft,
    markets: new MarketCache(message.exchange, context.pairs),
    begin: () => undefined,
    nonTrade: () => undefined,
    trade: () => void records.push(recordOf(draft, message)),
  });
  if (records.includes(undefined)) return [message];
  const framing = Buffer.alloc(FRAMING_BYTES);
  framing.writeInt32BE(schemaId, 1);
  return records.map((record) => ({
    ...message,
    bytes: Buffer.concat([framing, layoutOf().type.toBuffer(record)]),
    format: AVRO_FORMAT,
    context: null,
  }));
}

function recordOf(draft: TradeDraft, { exchange, receivedMicros }: Message): object | undefined {
  const { market, tradeNumber, timestampMicros, side } = draft;
  const [price, quantity] = [draft.price, draft.quantity].map(amountOf);
  if (
    draft.malformed !== undefined ||
    (draft.exchange ?? exchange) !== exchange ||
    market === undefined ||
    market.base + market.quote !== market.symbol ||
    !Number.isSafeInteger(tradeNumber) ||
    draft.fillCount !== 1 ||
    !Number.isSafeInteger(timestampMicros) ||
    side === Side.invalid ||
    price === undefined ||
    quantity === undefined
  )
    return undefined;
  return {
    message_id: numberedId(messageIdTemplate(exchange, market.symbol, 0), tradeNumber),
    trade_id: `${exchange}-${tradeNumber}`,
    symbol: market.symbol,
    exchange,
    asset_class: 'crypto',
    timestamp: timestampMicros,
    price,
    quantity,
    currency: market.quote,
    side: SIDES[side],
    trade_conditions: draft.condition === undefined ? [] : [draft.condition],
    source_sequence: null,
    ingestion_timestamp: receivedMicros,
    platform_sequence: null,
    vendor_data: JSON.parse(draft.vendorData ?? 'null') as unknown,
  };
}

/** Undefined unless decimal(18,8) holds it exactly. */
function amountOf(cell: DecimalCell): Buffer | undefined {
  if (cell.problem !== undefined) return undefined;
  const stored = cell.unscaled();
  const step = 10n ** BigInt(cell.shape.scale - AMOUNT.scale);
  if (stored % step !== 0n || stored / step >= AMOUNT_LIMIT) return undefined;
  const hex = (stored / step).toString(16);
  // Whole bytes, with the sign bit clear.
  return Buffer.from((hex.length % 2 === 1 ? '0' : hex[0] >= '8' ? '00' : '') + hex, 'hex');
}
