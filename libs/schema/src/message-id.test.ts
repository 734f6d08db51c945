import fc from 'fast-check';
import {
  Identity,
  identityDigest,
  identityOf,
  messageIdTemplate,
  numberedId,
  unnumberedId,
  writeNumberedId,
} from './message-id';

const VERSION_8 = /^[0-9a-f]{8}-[0-9a-f]{4}-8[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/;
const template = messageIdTemplate('BINANCE', 'BTCUSDT', 0);

test("an id is a version 8 UUID that ends in the trade's number", () => {
  const property = fc.property(
    fc.oneof(
      fc.maxSafeNat(),
      fc.nat(),
      fc.nat(52).map((power) => 2 ** power),
    ),
    (number) => {
      const bytes = Buffer.alloc(40);
      const viewOf = ({ buffer, byteOffset, length }) => new DataView(buffer, byteOffset, length);
      writeNumberedId(viewOf(bytes), 4, viewOf(template), number);
      const id = bytes.toString('latin1', 4);
      expect(id).toMatch(VERSION_8);
      expect(id).toBe(numberedId(template, number));
      expect(id.replaceAll('-', '').slice(-15)).toBe(number.toString(16).padStart(15, '0'));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('an unnumbered id says what kind of identity it has', () => {
  const id = unnumberedId(template, Identity.content, identityDigest('anything'));
  expect(id).toMatch(VERSION_8);
  expect([id, String(template)].map(identityOf)).toEqual([Identity.content, Identity.number]);
});
