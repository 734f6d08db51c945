export interface DecimalShape {
  readonly precision: number;
  readonly scale: number;
}

export const PRICE: DecimalShape = { precision: 24, scale: 12 };
export const QUANTITY: DecimalShape = { precision: 28, scale: 8 };
/** Of price × quantity, and of the limits that settings give. */
export const AMOUNT: DecimalShape = { precision: 38, scale: 20 };

export type DecimalProblem = 'missing' | 'malformed' | 'not-positive' | 'does-not-fit';

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,9}))?$/;

/** The unscaled value of a positive decimal, or why there is none. It never rounds. */
export function parsePositiveDecimal(
  text: string,
  { precision, scale }: DecimalShape,
): bigint | DecimalProblem {
  if (text === '') return 'missing';
  const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  const digits = whole + fraction;
  if (digits === '') return 'malformed';
  let first = 0;
  let end = digits.length;
  while (first < end && digits[first] === '0') first++;
  while (end > first && digits[end - 1] === '0') end--;
  if (sign === '-' || first === end) return 'not-positive';
  const shift = scale + Number(exponent) + whole.length - end;
  if (shift < 0 || end - first + shift > precision) return 'does-not-fit';
  return BigInt(digits.slice(first, end)) * 10n ** BigInt(shift);
}

/** Plain and exact: no exponent, and no trailing zero after the point. */
export function formatDecimal(unscaled: bigint, scale: number): string {
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(scale + 1, '0');
  const point = digits.length - scale;
  let end = digits.length;
  while (end > point && digits[end - 1] === '0') end--;
  const whole = (unscaled < 0n ? '-' : '') + digits.slice(0, point);
  return end === point ? whole : `${whole}.${digits.slice(point, end)}`;
}

/** For a dividend of 0 or more and a divisor above 0. */
export function divideHalfUp(dividend: bigint, divisor: bigint): bigint {
  return (2n * dividend + divisor) / (2n * divisor);
}

/** A limit that the settings have checked, as an unscaled `AMOUNT`. */
export function amountOf(limit: number | string): bigint {
  return BigInt(parsePositiveDecimal(String(limit), AMOUNT));
}
