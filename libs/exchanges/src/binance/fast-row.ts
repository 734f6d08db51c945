import { Side, type TradeDraft } from '@tickberg/schema';
import { Byte, wordAt } from '../layouts/byte';
import { binanceMicros } from './fields';

/** Four letters in lower case, as `wordAt` reads them. */
const enum Word {
  true = 0x74727565,
  fals = 0x66616c73,
  alse = 0x616c7365,
  /** The bits that put letters in lower case. */
  lower = 0x20202020,
}

/**
 * Reads a row of a `trades` archive as Binance writes it, in one pass over the bytes, and gives where it ends. It is
 * -1 for anything else, which `binanceTrades.read` then handles.
 */
export function readTradeRow(bytes: Buffer, start: number, draft: TradeDraft, isSpot: boolean): number {
  let at = start;
  let id = 0;
  for (let digit; (digit = bytes[at] - Byte.zero) >= 0 && digit <= 9; at++) id = id * 10 + digit;
  if (at === start || id >= Number.MAX_SAFE_INTEGER || bytes[at] !== Byte.comma) return -1;
  draft.tradeNumber = id;

  at = draft.price.readPlain(bytes, at + 1, bytes.length);
  if (at < 0 || bytes[at] !== Byte.comma) return -1;
  at = draft.quantity.readPlain(bytes, at + 1, bytes.length);
  if (at < 0 || bytes[at] !== Byte.comma) return -1;
  at = readQuoteVolume(bytes, at + 1, draft);
  if (at < 0 || bytes[at] !== Byte.comma) return -1;

  const timeStart = ++at;
  let time = 0;
  for (let digit; (digit = bytes[at] - Byte.zero) >= 0 && digit <= 9; at++) time = time * 10 + digit;
  if (at === timeStart || time >= Number.MAX_SAFE_INTEGER || bytes[at] !== Byte.comma) return -1;
  draft.timestampMicros = binanceMicros(time);

  const makerEnd = endOfFlag(bytes, ++at);
  draft.side = makerEnd - at === 'true'.length ? Side.sell : Side.buy;
  if (!isSpot || makerEnd < 0) return makerEnd;
  return bytes[makerEnd] === Byte.comma ? endOfFlag(bytes, makerEnd + 1) : -1;
}

/** Gives where its digits and point end, or -1 if it does not start with a digit. */
function readQuoteVolume(bytes: Buffer, start: number, draft: TradeDraft): number {
  let at = start;
  let digits = 0;
  let divisor = 1;
  for (let digit; (digit = bytes[at] - Byte.zero) >= 0 && digit <= 9; at++) digits = digits * 10 + digit;
  if (at === start) return -1;
  if (bytes[at] === Byte.point) {
    for (let digit; (digit = bytes[++at] - Byte.zero) >= 0 && digit <= 9; divisor *= 10)
      digits = digits * 10 + digit;
  }
  draft.statedQuoteVolume = digits / divisor;
  return at;
}

/** Past `true` or `false` in any case, or -1. */
function endOfFlag(bytes: Buffer, start: number): number {
  const word = wordAt(bytes, start) | Word.lower;
  if (word === Word.true) return start + 4;
  return word === Word.fals && (wordAt(bytes, start + 1) | Word.lower) === Word.alse ? start + 5 : -1;
}
