import { Side } from '@tickberg/schema';
import type { RecordSink } from '../format';
import { Byte, wordAt } from '../layouts/byte';
import { binanceMicros } from './fields';

/** The keys that a trade needs. */
const enum Key {
  event = 0x65,
  symbol = 0x73,
  price = 0x70,
  quantity = 0x71,
  id = 0x74,
  time = 0x54,
  maker = 0x6d,
  count = 7,
}

/** Four bytes of text, as `wordAt` reads them. */
const enum Word {
  true = 0x74727565,
  fals = 0x66616c73,
  trad = 0x74726164,
  stre = 0x73747265,
  data = 0x64617461,
  /** `eam"` */
  eam = 0x65616d22,
}

/**
 * Reads a `trade` event, bare or in its stream wrapper, with its keys in any order and any spaces between its parts,
 * in one pass over the bytes. It declines anything else, which `binanceFrames.read` then handles.
 */
export function readTradeFrame(
  bytes: Buffer,
  start: number,
  end: number,
  { draft, markets }: RecordSink,
): boolean {
  let at = startOfWrappedEvent(bytes, start, end);
  if (at === start) {
    if (bytes[at] !== Byte.openBrace) return false;
  } else if (at < 0 || bytes[--end] !== Byte.closeBrace) return false;
  draft.reset();
  let found = 0;
  let seenUpper = 0;
  let seenLower = 0;
  do {
    at = pastSpaces(bytes, at + 1);
    const key = bytes[at + 1];
    const isLetter = (key | 32) >= 97 && (key | 32) <= 122;
    if (!isLetter || bytes[at] !== Byte.quote || bytes[at + 2] !== Byte.quote) return false;
    const bit = 1 << (key & 31);
    if (((key < 97 ? seenUpper : seenLower) & bit) !== 0) return false;
    if (key < 97) seenUpper |= bit;
    else seenLower |= bit;
    at = pastColon(bytes, at + 3);
    if (at < 0) return false;
    const value = at;
    let byte = bytes[at];
    if (byte === Byte.quote) {
      if (key === Key.price || key === Key.quantity) {
        at = (key === Key.price ? draft.price : draft.quantity).readPlain(bytes, value + 1, end);
        if (at < 0) return false;
      } else {
        at = endOfPlainString(bytes, value + 1, end);
        if (key === Key.symbol) markets.setFromBytes(draft, bytes, value + 1, at);
        else if (
          key !== Key.event ||
          at !== value + 6 ||
          wordAt(bytes, value + 1) !== Word.trad ||
          bytes[at - 1] !== Key.event
        )
          found--;
      }
      if (bytes[at++] !== Byte.quote) return false;
    } else if (byte > Byte.zero && byte <= Byte.nine) {
      let number = 0;
      for (; byte >= Byte.zero && byte <= Byte.nine && at < end; byte = bytes[++at])
        number = number * 10 + (byte - Byte.zero);
      if (number >= Number.MAX_SAFE_INTEGER) return false;
      if (key === Key.id) draft.tradeNumber = number;
      else if (key === Key.time) draft.timestampMicros = binanceMicros(number);
      else found--;
    } else {
      const word = wordAt(bytes, at);
      if (word === Word.true) at += 4;
      else if (word === Word.fals && bytes[at + 4] === Key.event) at += 5;
      else return false;
      if (key === Key.maker) draft.side = word === Word.true ? Side.sell : Side.buy;
      else found--;
    }
    found++;
    at = pastSpaces(bytes, at);
  } while (at < end && bytes[at] === Byte.comma);
  return (
    found === Key.count &&
    bytes[at] === Byte.closeBrace &&
    at < end &&
    Math.min(pastSpaces(bytes, at + 1), end) === end
  );
}

/** After `{"stream":"…","data":`. It is `start` if the frame does not begin so, and -1 if it goes on otherwise. */
function startOfWrappedEvent(bytes: Buffer, start: number, end: number): number {
  let at = pastSpaces(bytes, start + 1);
  if (bytes[start] !== Byte.openBrace || bytes[at] !== Byte.quote) return start;
  if (wordAt(bytes, at + 1) !== Word.stre || wordAt(bytes, at + 4) !== Word.eam) return start;
  at = pastColon(bytes, at + 8);
  if (at < 0 || bytes[at] !== Byte.quote) return -1;
  at = endOfPlainString(bytes, at + 1, end);
  if (bytes[at] !== Byte.quote) return -1;
  at = pastSpaces(bytes, at + 1);
  if (bytes[at] !== Byte.comma) return -1;
  at = pastSpaces(bytes, at + 1);
  if (bytes[at] !== Byte.quote || wordAt(bytes, at + 1) !== Word.data || bytes[at + 5] !== Byte.quote)
    return -1;
  at = pastColon(bytes, at + 6);
  return at >= 0 && bytes[at] === Byte.openBrace ? at : -1;
}

function pastSpaces(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && bytes[at] === Byte.space) at++;
  return at;
}

/** -1 if there is none. */
function pastColon(bytes: Buffer, start: number): number {
  if (bytes[start] === Byte.colon && bytes[start + 1] !== Byte.space) return start + 1;
  const at = pastSpaces(bytes, start);
  return bytes[at] === Byte.colon ? pastSpaces(bytes, at + 1) : -1;
}

/** The first quote, backslash or control character. */
function endOfPlainString(bytes: Buffer, start: number, end: number): number {
  let at = start;
  for (; at < end; at++) {
    const byte = bytes[at];
    if (byte === Byte.quote || byte === Byte.backslash || byte < Byte.space) break;
  }
  return at;
}
