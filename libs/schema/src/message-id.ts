import { hash } from 'node:crypto';

// A message id is a version 8 UUID: mmmmmmmm-mmmm-8k00-8iii-iiiiiiiiiiii. `m` is a hash of the market,
// `k` the kind of identity, and `i` the trade's number, or else a hash of its text id or its content.
// So a market's ids sort by trade number, and compress to almost nothing.

export const MESSAGE_ID_BYTES = 36;

export const Identity = { number: 0, text: 1, content: 2 } as const;
export type Identity = (typeof Identity)[keyof typeof Identity];

const KIND_AT = 15;

/** The id of trade number 0. `numberingStartMicros` is 0 unless the market's numbering has started afresh. */
export function messageIdTemplate(exchange: string, symbol: string, numberingStartMicros: number): Buffer {
  const market = hash('sha256', `${exchange}:${symbol}:${numberingStartMicros}`);
  return Buffer.from(`${market.slice(0, 8)}-${market.slice(8, 12)}-8000-8000-000000000000`);
}

export function numberedId(template: Buffer, tradeNumber: number): string {
  return unnumberedId(template, Identity.number, tradeNumber.toString(16).padStart(15, '0'));
}

/** As `numberedId`, into bytes at `at`. */
export function writeNumberedId(target: DataView, at: number, template: DataView, tradeNumber: number): void {
  // No eight bytes of text are a NaN, which alone could change on its way through a double.
  target.setFloat64(at, template.getFloat64(0, true), true);
  target.setFloat64(at + 8, template.getFloat64(8, true), true);
  target.setFloat64(at + 16, template.getFloat64(16, true), true);
  const high = (tradeNumber * 2 ** -32) | 0;
  if (high > 0xffff) target.setUint16(at + 21, hexOf(high >>> 16) & 0xffff);
  target.setInt32(at + 24, hexOf(high & 0xffff));
  target.setInt32(at + 28, hexOf(tradeNumber >>> 16));
  target.setInt32(at + 32, hexOf(tradeNumber & 0xffff));
}

/** The four hexadecimal digits of 16 bits, as the bytes of a word. */
function hexOf(bits: number): number {
  const pairs = ((bits & 0xff00) << 8) | (bits & 0xff);
  const digits = ((pairs & 0x00f000f0) << 4) | (pairs & 0x000f000f);
  const letters = ((digits + 0x06060606) >> 4) & 0x01010101;
  return digits + 0x30303030 + Math.imul(letters, 0x27);
}

/** 60 bits, as hexadecimal digits, that stand for a text id or a trade's content. */
export function identityDigest(identity: string): string {
  return hash('sha256', identity).slice(0, 15);
}

export function unnumberedId(template: Buffer, kind: Identity, digest: string): string {
  return `${template.toString('latin1', 0, KIND_AT)}${kind}00-8${digest.slice(0, 3)}-${digest.slice(3)}`;
}

/** The digest that `unnumberedId` was given. */
export function digestOf(messageId: string): string {
  return messageId.slice(-16).replace('-', '');
}

export function identityOf(messageId: string): Identity {
  return Number(messageId[KIND_AT]) as Identity;
}

/** When a market's current numbering began, given the times at which it started afresh, in order. */
export function numberingStart(restartsMicros: readonly number[], timestampMicros: number): number {
  let start = 0;
  for (const restart of restartsMicros) if (restart <= timestampMicros) start = restart;
  return start;
}
