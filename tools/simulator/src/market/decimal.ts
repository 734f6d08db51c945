/** The whole number `units` divided by 10^`decimals`, padded with zeros to at least `places` decimals. */
export function decimalText(units: number | bigint, decimals: number, places = decimals): string {
  const digits = String(units).padStart(decimals + 1, '0');
  if (decimals === 0 && places === 0) return digits;
  const point = digits.length - decimals;
  return `${digits.slice(0, point)}.${digits.slice(point).padEnd(places, '0')}`;
}

export function withoutTrailingZeros(text: string): string {
  return text.includes('.') ? text.replace(/\.?0*$/, '') : text;
}

export const MAX_DECIMALS = 8;

/** How many decimals give `value` that many significant digits, within what venues print. */
export function decimalsFor(value: number, significantDigits: number): number {
  return Math.min(MAX_DECIMALS, Math.max(0, significantDigits - 1 - Math.floor(Math.log10(value))));
}

/** The most decimals with which the largest order at `price` is still a safe integer of lots. */
export function finestQuantityDecimals(price: number): number {
  return Math.min(MAX_DECIMALS, 9 + Math.floor(Math.log10(price)));
}
