import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { TableRow } from './table-row';

function reference(line, delimiter) {
  try {
    return parse(line, { delimiter, trim: true, record_delimiter: '\n' })[0].map((field) => field.trim());
  } catch {
    return undefined;
  }
}

test('a line is split as csv-parse splits it, or refused as it refuses it', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a1é ,;|"'), maxLength: 4 });
  const field = fc.oneof(
    text,
    text.map((inner) => `"${inner.replaceAll('"', '""')}"`),
  );
  let [split, refused] = [0, 0];
  const property = fc.property(
    fc.array(field, { minLength: 1, maxLength: 4 }),
    fc.constantFrom(...',;|\t'),
    (fields, delimiter) => {
      const line = `x${delimiter}${fields.join(delimiter)}`;
      // csv-parse takes an empty quoted field, a space and another quoted field for one field.
      fc.pre(!/"" +"/.test(line));
      const [row, bytes] = [new TableRow({ delimiter }), Buffer.from(`"${line}"`)];
      const texts = row.read(bytes, 1, bytes.length - 1) ? row.texts() : undefined;
      if (texts === undefined) refused++;
      else split++;
      expect(texts).toEqual(reference(line, delimiter));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(Math.min(split, refused)).toBeGreaterThan(150);
});

test('a whole number is read from bytes as from text', () => {
  const property = fc.property(
    fc.string({ unit: fc.constantFrom(...'0123456789999.-'), maxLength: 18, size: 'max' }),
    (text) => {
      const row = new TableRow({});
      row.setTexts([text]);
      const isWhole = /^\d+$/.test(text) && BigInt(text) < Number.MAX_SAFE_INTEGER;
      return Object.is(row.wholeNumber(0), isWhole ? Number(text) : NaN);
    },
  );
  fc.assert(property, { seed: 2, numRuns: 1000 });
});
