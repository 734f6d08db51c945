/** The bundler writes these into the hot loops as numbers. A module's constants it would leave as variables. */
export const enum Byte {
  tab = 9,
  newline = 10,
  carriageReturn = 13,
  space = 32,
  quote = 34,
  comma = 44,
  point = 46,
  zero = 48,
  nine = 57,
  colon = 58,
  openBracket = 91,
  backslash = 92,
  closeBracket = 93,
  openBrace = 123,
  closeBrace = 125,
}

/** Four bytes as one number, the first of them highest. */
export function wordAt(bytes: Buffer, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}
