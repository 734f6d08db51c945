import { hash } from 'node:crypto';

// A message id is a version 8 UUID: mmmmmmmm-mmmm-8k00-8iii-iiiiiiiiiiii. `m` is a hash of the market,
// `k` the kind of identity, and `i` the trade's number, or else a hash of its text id or its content.
// So a market's ids sort by trade number, and compress to almost nothing.

export const MESSAGE_ID_BYTES = 36;

export const Identity = { number: 0, text: 1, content: 2 } as const;
export type Identity = (typeof Identity)[keyof typeof Identity];

const KIND_AT = 15;
const HEX = Buffer.from('0123456789abcdef');

/** The id of trade number 0. `numberingStartMicros` is 0 unless the market's numbering has started afresh. */
export function messageIdTemplate(exchange: string, symbol: string, numberingStartMicros: number): Buffer {
  const market = hash('sha256', `${exchange}:${symbol}:${numberingStartMicros}`);
  return Buffer.from(`${market.slice(0, 8)}-${market.slice(8, 12)}-8000-8000-000000000000`);
}

/** Writes the trade number into a copy of the template at `at`. */
export function writeNumberedId(
  target: Uint8Array,
  at: number,
  template: Uint8Array,
  tradeNumber: number,
): void {
  target.set(template, at);
  let high = Math.floor(tradeNumber / 2 ** 24);
  let low = tradeNumber - high * 2 ** 24;
  let digit = at + MESSAGE_ID_BYTES - 1;
  for (const end = digit - 6; digit > end; digit--, low >>= 4) target[digit] = HEX[low & 15];
  for (; high > 0; digit--, high >>= 4) {
    if (target[digit] === 45) digit--;
    target[digit] = HEX[high & 15];
  }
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
