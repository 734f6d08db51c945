import { quoted, Side, type TradeDraft } from '@tickberg/schema';

// Plain readers from a field's text into a draft. Empty text is a missing value.

const MAX_FILL_COUNT = 2 ** 31 - 1;
const SMALL_ID = /^\d{1,15}(\.0+)?$/;

export function setAmounts(draft: TradeDraft, price: string, quantity: string): void {
  draft.price.readText(price);
  draft.quantity.readText(quantity);
}

export function setTime(draft: TradeDraft, text: string, parse: (text: string) => number | undefined): void {
  const micros = text === '' ? NaN : parse(text);
  draft.timestampMicros = micros ?? NaN;
  if (micros === undefined) draft.malformed = `the time ${quoted(text)} cannot be read`;
}

/** An id too large for a number to hold exactly is kept as text. */
export function setTradeNumber(draft: TradeDraft, text: string): void {
  if (text === '') return;
  if (!/^\d{1,40}(\.0+)?$/.test(text)) draft.malformed = `the trade id ${quoted(text)} is not a whole number`;
  else if (Number.isSafeInteger(Number(text) + 1)) draft.tradeNumber = Number(text);
  else draft.textId = text.split('.')[0];
}

export function setTradeRange(draft: TradeDraft, first: string, last: string): void {
  if (first === '' || last === '') return;
  const fillCount = Number(last) - Number(first) + 1;
  const areWhole = SMALL_ID.test(first) && SMALL_ID.test(last);
  if (areWhole && fillCount >= 1 && fillCount <= MAX_FILL_COUNT) {
    draft.tradeNumber = Number(first);
    draft.fillCount = fillCount;
  } else draft.malformed = `${quoted(first)} to ${quoted(last)} is not a range of trade ids`;
}

export function sideOf(text: string): Side {
  if (/^b(uy)?$/i.test(text)) return Side.buy;
  return /^s(ell)?$/i.test(text) ? Side.sell : Side.invalid;
}

/** The taker's side from the maker's. */
export function opposite(side: Side): Side {
  return side === Side.buy ? Side.sell : side === Side.sell ? Side.buy : side;
}

/** When the buyer was the maker, the taker sold. */
export function takerSide(buyerIsMaker: unknown): Side {
  return buyerIsMaker === true ? Side.sell : buyerIsMaker === false ? Side.buy : Side.invalid;
}

export function conditionOf(text: string): TradeDraft['condition'] {
  if (/^l(imit)?$/i.test(text)) return 'limit';
  return /^m(arket)?$/i.test(text) ? 'market' : undefined;
}

/** JSON of the fields that have a value, or undefined when none has. */
export function vendorData(fields: Readonly<Record<string, string>>): string | undefined {
  const given = Object.entries(fields).filter(([, value]) => value !== '');
  return given.length === 0 ? undefined : JSON.stringify(Object.fromEntries(given));
}
