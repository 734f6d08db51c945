import { Side } from '@tickberg/schema';
import type { RecordSink } from '../format';
import { binanceMicros } from './fields';

const [QUOTE, BACKSLASH, COLON, COMMA, OPEN_BRACE, CLOSE_BRACE] = Buffer.from('"\\:,{}');
const [EVENT, SYMBOL, PRICE, QUANTITY, ID, TIME, MAKER] = Buffer.from('espqtTm');
const STREAM = Buffer.from('{"stream":"');
const DATA = Buffer.from('","data":');
const TRADE = Buffer.from('trade"');
const TRUE = Buffer.from('true');
const FALSE = Buffer.from('false');
const NEEDED_FIELDS = 7;

/**
 * Reads a compact `trade` event, bare or in its stream wrapper, with its keys in any order, in one pass
 * over the bytes. It declines anything else, which `binanceFrames.read` then handles.
 */
export function readTradeFrame(
  bytes: Buffer,
  start: number,
  end: number,
  { draft, markets }: RecordSink,
): boolean {
  let at = start;
  if (startsWith(bytes, at, STREAM)) {
    at = endOfPlainString(bytes, at + STREAM.length, end);
    if (!startsWith(bytes, at, DATA) || bytes[--end] !== CLOSE_BRACE) return false;
    at += DATA.length;
  }
  if (bytes[at] !== OPEN_BRACE) return false;
  draft.reset();
  let found = 0;
  let seenUpper = 0;
  let seenLower = 0;
  do {
    const key = bytes[at + 2];
    const isLetter = (key | 32) >= 97 && (key | 32) <= 122;
    if (!isLetter || bytes[at + 1] !== QUOTE || bytes[at + 3] !== QUOTE || bytes[at + 4] !== COLON)
      return false;
    const bit = 1 << (key & 31);
    if (((key < 97 ? seenUpper : seenLower) & bit) !== 0) return false;
    if (key < 97) seenUpper |= bit;
    else seenLower |= bit;
    const value = (at += 5);
    if (bytes[value] === QUOTE) {
      at = endOfPlainString(bytes, value + 1, end);
      if (bytes[at] !== QUOTE) return false;
      if (key === PRICE) draft.price.readBytes(bytes, value + 1, at);
      else if (key === QUANTITY) draft.quantity.readBytes(bytes, value + 1, at);
      else if (key === SYMBOL) markets.setFromBytes(draft, bytes, value + 1, at);
      else if (key !== EVENT || !startsWith(bytes, value + 1, TRADE)) found--;
      at++;
    } else if (bytes[value] > 48 && bytes[value] <= 57) {
      let number = 0;
      while (at < end && bytes[at] >= 48 && bytes[at] <= 57) number = number * 10 + (bytes[at++] - 48);
      if (number >= Number.MAX_SAFE_INTEGER) return false;
      if (key === ID) draft.tradeNumber = number;
      else if (key === TIME) draft.timestampMicros = binanceMicros(number);
      else found--;
    } else {
      const isTrue = startsWith(bytes, at, TRUE);
      if (!isTrue && !startsWith(bytes, at, FALSE)) return false;
      at += isTrue ? TRUE.length : FALSE.length;
      if (key === MAKER) draft.side = isTrue ? Side.sell : Side.buy;
      else found--;
    }
    found++;
  } while (at < end && bytes[at] === COMMA);
  return found === NEEDED_FIELDS && at === end - 1 && bytes[at] === CLOSE_BRACE;
}

function startsWith(bytes: Buffer, at: number, word: Buffer): boolean {
  for (let index = 0; index < word.length; index++) if (bytes[at + index] !== word[index]) return false;
  return true;
}

/** The first quote, backslash or control character. */
function endOfPlainString(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== QUOTE && bytes[at] !== BACKSLASH && bytes[at] >= 32) at++;
  return at;
}
