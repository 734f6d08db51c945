import { formatDecimal, parseExchange, Side } from '@tickberg/schema';
import { setAmounts } from '../fields';
import { unreadable, type Format, type RecordSink } from '../format';
import { setForeignId } from '../numbering';
import { layoutOf, type Layout } from './layout';
import { AVRO_FORMAT, FRAMING_BYTES, schemaIdOf } from './trade-v2';

/** Another version of the schema may lack any field, or give it another type. */
type Fields = Readonly<Record<string, unknown>>;

const SIDES = new Map<unknown, Side>([
  ['BUY', Side.buy],
  ['SELL', Side.sell],
  ['SELL_SHORT', Side.sell],
  ['UNKNOWN', Side.unknown],
]);

/** One TradeV2 in Confluent's framing. It comes only from a broker, never in a file. */
export const avroTrades: Format = {
  name: AVRO_FORMAT,
  recognise: () => undefined,
  cut: (_bytes, context) => ({ end: 0, context }),
  decode(bytes, context, sink) {
    sink.begin(0, bytes.length, undefined, context);
    const schemaId = schemaIdOf(bytes);
    if (schemaId === undefined) return unreadable(sink, 'it does not start with a zero byte and a schema id');
    const draft = sink.draft.reset();
    draft.schemaId = schemaId;
    try {
      const layout = layoutOf(context.schema);
      fill(sink, layout.type.fromBuffer(bytes.subarray(FRAMING_BYTES)) as Fields, layout);
    } catch (error) {
      draft.malformed = `it is not an Avro TradeV2: ${(error as Error).message.slice(0, 100)}`;
    }
    sink.trade();
  },
};

function fill(sink: RecordSink, fields: Fields, { scales, microsPerUnit }: Layout): void {
  const { draft } = sink;
  const exchange = textIn(fields.exchange);
  draft.exchange = parseExchange(exchange) ?? exchange;
  setMarket(sink, textIn(fields.symbol), textIn(fields.currency).toUpperCase());
  setForeignId(draft, draft.exchange, textIn(fields.trade_id));
  setAmounts(draft, amountIn(fields.price, scales.price), amountIn(fields.quantity, scales.quantity));
  draft.side = SIDES.get(fields.side) ?? Side.invalid;
  draft.assetClass = textIn(fields.asset_class);
  draft.timestampMicros = numberIn(fields.timestamp) * microsPerUnit.timestamp;
  const receivedMicros = numberIn(fields.ingestion_timestamp) * microsPerUnit.ingestion_timestamp;
  draft.receivedMicros = Number.isSafeInteger(receivedMicros) ? receivedMicros : NaN;
  if (Array.isArray(fields.trade_conditions) && fields.trade_conditions.length > 0)
    draft.statedConditions = fields.trade_conditions.map(textIn);
  if (fields.vendor_data) draft.vendorData = JSON.stringify(fields.vendor_data);
}

function setMarket({ draft, markets }: RecordSink, symbol: string, currency: string): void {
  markets.setFromText(draft, symbol);
  if (draft.market === undefined || draft.market.quote === currency || currency === '') return;
  const isJoined = !/[/_:-]/.test(symbol);
  if (isJoined && symbol.length > currency.length && symbol.toUpperCase().endsWith(currency))
    markets.setFromText(draft, `${symbol.slice(0, -currency.length)}/${currency}`);
}

/** Avro's decimal is big-endian two's complement. */
function amountIn(value: unknown, scale: number): string {
  if (!Buffer.isBuffer(value)) return textIn(value);
  if (value.length === 0) return '';
  return formatDecimal(BigInt.asIntN(8 * value.length, BigInt(`0x${value.toString('hex')}`)), scale);
}

function textIn(value: unknown): string {
  return typeof value === 'string' ? value : '';
}

function numberIn(value: unknown): number {
  return typeof value === 'number' ? value : NaN;
}
