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
  backslash = 92,
  openBrace = 123,
  closeBrace = 125,
}
