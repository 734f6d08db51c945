import type { Spelling } from '@tickberg/schema';

const MAX_LENGTH = 100;
const NUMBER = {
  '.': /^([+-]?(?:\d*|[1-9]\d{0,2}([,'’\s])\d{3}(?:\2\d{3})*))(?:\.(\d*))?(e[+-]?\d+)?$/i,
  ',': /^([+-]?(?:\d*|[1-9]\d{0,2}([.'’\s])\d{3}(?:\2\d{3})*))(?:,(\d*))?(e[+-]?\d+)?$/i,
};
const EXPONENT = /^(\d)(?:\.(\d+))?e\+?(\d{1,2})$/i;

/** With a decimal point and no groups of thousands. Undefined if it is no number that has this decimal mark. */
export function withDecimalPoint(text: string, decimalMark: '.' | ','): string | undefined {
  const match = text.length > MAX_LENGTH ? null : NUMBER[decimalMark].exec(text);
  if (match === null) return undefined;
  const [, whole, , fraction = '', exponent = ''] = match;
  if (!/\d/.test(whole + fraction)) return undefined;
  return `${whole.replace(/[^\d+-]/g, '')}${fraction === '' ? '' : '.'}${fraction}${exponent}`;
}

export function isNumber(text: string): boolean {
  return (withDecimalPoint(text, '.') ?? withDecimalPoint(text, ',')) !== undefined;
}

/** A time or an id as a number in plain digits. */
export interface Count {
  readonly digits: string;
  /** `full` shows every digit down to the units. `short` leaves some to the exponent, and may have been rounded. */
  readonly exponent: 'none' | 'full' | 'short';
}

/** Undefined if it is no number of 0 or more. A fraction of zeros is dropped. */
export function countOf(text: string, { decimalMark }: Spelling): Count | undefined {
  const plain = decimalMark === undefined ? text : (withDecimalPoint(text, decimalMark) ?? '');
  if (plain.length > MAX_LENGTH) return undefined;
  if (/^\d+(\.\d*)?$/.test(plain)) return { digits: plain.replace(/\.0*$/, ''), exponent: 'none' };
  const [, first, rest = '', power] = EXPONENT.exec(plain) ?? [];
  if (first === undefined) return undefined;
  const places = Number(power);
  const digits = `${first}${rest.slice(0, places).padEnd(places, '0')}.${rest.slice(places)}`;
  return { digits: digits.replace(/\.0*$/, ''), exponent: rest.length < places ? 'short' : 'full' };
}

export function isRounded(count: Count | undefined, { hasExactExponents }: Spelling): boolean {
  return count?.exponent === 'short' && hasExactExponents !== true;
}
