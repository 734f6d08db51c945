import type { Column } from '@tickberg/iceberg';
import { restartsOf, type Restarts } from '@tickberg/lakehouse';
import {
  MESSAGE_ID_BYTES,
  messageIdTemplate,
  numberingStart,
  unnumberedId,
  writeNumberedId,
} from '@tickberg/schema';
import type { Unnumbered } from './ordinals';
import type { ValidTrades } from './valid-trades';

const MAX_NUMBER_DIGITS = 16;

export function messageIds(
  trades: ValidTrades,
  unnumbered: ReadonlyMap<number, Unnumbered>,
  exchange: string,
  restarts: Restarts,
): Column {
  const { length, markets, marketCodes, timestamps, tradeNumbers } = trades;
  const starts = markets.map(({ symbol }) => restartsOf(restarts, exchange, symbol));
  const firsts: number[] = [];
  const templates: Buffer[] = [];
  for (const [code, { symbol }] of markets.entries()) {
    firsts.push(templates.length);
    for (const start of [0, ...starts[code]]) templates.push(messageIdTemplate(exchange, symbol, start));
  }
  const templateOf = (row: number): number => {
    const code = marketCodes[row];
    return firsts[code] + starts[code].indexOf(numberingStart(starts[code], timestamps[row])) + 1;
  };
  const chosen =
    templates.length === markets.length
      ? marketCodes
      : Int32Array.from({ length }, (_, row) => templateOf(row));
  const bytes = Buffer.allocUnsafeSlow(length * MESSAGE_ID_BYTES);
  const offsets = new Int32Array(length + 1);
  writeNumberedIds(viewOf(bytes), offsets, templates.map(viewOf), chosen, tradeNumbers);
  for (const [row, { kind, digest }] of unnumbered)
    bytes.write(unnumberedId(templates[chosen[row]], kind, digest), offsets[row], 'latin1');
  return { kind: 'bytes', offsets, bytes };
}

function writeNumberedIds(
  target: DataView,
  offsets: Int32Array,
  templates: readonly DataView[],
  chosen: Int32Array,
  numbers: Float64Array,
): void {
  for (let row = 0, at = 0, size = MESSAGE_ID_BYTES; row < offsets.length - 1; row++) {
    writeNumberedId(target, at, templates[chosen[row]], numbers[row]);
    offsets[row + 1] = at += size;
  }
}

/** `BINANCE-6486989273`, or for a trade with no id at all `KRAKEN-<micros>-<digest>`. */
export function tradeIds(
  trades: ValidTrades,
  unnumbered: ReadonlyMap<number, Unnumbered>,
  exchange: string,
): Column {
  const prefix = Buffer.from(`${exchange}-`);
  const texts = new Map<number, string>();
  let capacity = trades.length * (prefix.length + MAX_NUMBER_DIGITS);
  for (const [row, { digest }] of unnumbered) {
    const text = trades.textIds[row] ?? `${trades.timestamps[row]}-${digest}`;
    texts.set(row, text);
    capacity += Buffer.byteLength(text);
  }
  const bytes = Buffer.allocUnsafeSlow(capacity);
  const offsets = new Int32Array(trades.length + 1);
  writeTradeIds(
    bytes,
    offsets,
    viewOf(Buffer.concat([prefix], prefix.length + 8)),
    trades.tradeNumbers,
    texts,
  );
  return { kind: 'bytes', offsets, bytes: bytes.subarray(0, offsets[trades.length]) };
}

/** The prefix is padded by eight bytes, since it is copied that many at a time. */
function writeTradeIds(
  bytes: Buffer,
  offsets: Int32Array,
  prefix: DataView,
  numbers: Float64Array,
  texts: ReadonlyMap<number, string>,
): void {
  const target = viewOf(bytes);
  const prefixLength = prefix.byteLength - 8;
  for (let row = 0, at = 0; row < offsets.length - 1; row++) {
    for (let index = 0; index < prefixLength; index += 8)
      target.setFloat64(at + index, prefix.getFloat64(index, true), true);
    at += prefixLength;
    const number = numbers[row];
    offsets[row + 1] = at = Number.isNaN(number)
      ? at + bytes.write(texts.get(row) ?? '', at)
      : writeDigits(target, at, number);
  }
}

/** Writes a whole number in decimal, and gives where it ends. */
function writeDigits(target: DataView, start: number, value: number): number {
  // In two halves that are small integers, because a remainder of doubles is slow.
  const high = Math.floor(value / 1e8) | 0;
  const low = (value - high * 1e8) | 0;
  let rest = high === 0 ? low : high;
  let end = start + 1;
  for (let limit = 10; rest >= limit; limit *= 10) end++;
  for (let at = end - 1; at >= start; at--, rest = (rest / 10) | 0) target.setUint8(at, 48 + (rest % 10));
  if (high === 0) return end;
  target.setInt32(end, fourDigits((low / 10_000) | 0));
  target.setInt32(end + 4, fourDigits(low % 10_000));
  return end + 8;
}

/** As the bytes of a word. */
function fourDigits(value: number): number {
  const hundreds = (value * 5243) >> 19;
  const pairs = (hundreds << 16) | (value - 100 * hundreds);
  const tens = (Math.imul(pairs, 103) >> 10) & 0x000f000f;
  return ((tens << 8) | (pairs - 10 * tens)) + 0x30303030;
}

function viewOf({ buffer, byteOffset, byteLength }: Buffer): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}
