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
  const markets = trades.markets.map(({ symbol }) => {
    const starts = restartsOf(restarts, exchange, symbol);
    return { starts, templates: [0, ...starts].map((start) => messageIdTemplate(exchange, symbol, start)) };
  });
  const bytes = Buffer.alloc(trades.length * MESSAGE_ID_BYTES);
  const offsets = new Int32Array(trades.length + 1);
  for (let row = 0; row < trades.length; row++) {
    const { starts, templates } = markets[trades.marketCodes[row]];
    const template =
      templates[starts.length === 0 ? 0 : starts.indexOf(numberingStart(starts, trades.timestamps[row])) + 1];
    const placed = unnumbered.size === 0 ? undefined : unnumbered.get(row);
    if (placed === undefined) writeNumberedId(bytes, offsets[row], template, trades.tradeNumbers[row]);
    else bytes.write(unnumberedId(template, placed.kind, placed.digest), offsets[row], 'latin1');
    offsets[row + 1] = offsets[row] + MESSAGE_ID_BYTES;
  }
  return { kind: 'bytes', offsets, bytes };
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
  const bytes = Buffer.alloc(capacity);
  const offsets = new Int32Array(trades.length + 1);
  for (let row = 0, at = 0; row < trades.length; row++) {
    for (let index = 0; index < prefix.length; index++) bytes[at++] = prefix[index];
    const text = texts.size === 0 ? undefined : texts.get(row);
    at = text === undefined ? writeDigits(bytes, at, trades.tradeNumbers[row]) : at + bytes.write(text, at);
    offsets[row + 1] = at;
  }
  return { kind: 'bytes', offsets, bytes: bytes.subarray(0, offsets[trades.length]) };
}

/** Writes a whole number in decimal, and gives where it ends. */
function writeDigits(bytes: Uint8Array, start: number, value: number): number {
  let end = start + 1;
  for (let limit = 10; value >= limit; limit *= 10) end++;
  // In two halves that are small integers, because a remainder of doubles is slow.
  let low = (value % 1e8) | 0;
  const high = (value - low) / 1e8;
  for (let at = end - 1; at >= start; at--) {
    if (at === end - 9) low = high | 0;
    bytes[at] = 48 + (low % 10);
    low = (low / 10) | 0;
  }
  return end;
}
