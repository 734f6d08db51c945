import fc from 'fast-check';
import { valueAt } from '../columns/read';
import { anyBatch, displaced, EVERY_FIELD } from '../testing/any-batch';
import { viewOfRows } from '../columns/view';
import { valueReader } from './value-reader';

test('a reader over a view of some rows gives what valueAt gives for them', () => {
  const anyCase = fc
    .constantFrom(...EVERY_FIELD)
    .chain((field) => fc.tuple(fc.constant(field), anyBatch([field]), fc.nat(), fc.nat(40)));
  fc.assert(
    fc.property(anyCase, ([{ name, type }, batch, start, count]) => {
      const from = start % batch.length;
      const view = viewOfRows(displaced(batch), from, Math.min(from + count, batch.length));
      const read = valueReader(view.columns[name], type);
      const rows = [...new Array(view.length).keys()];
      expect(rows.map(read)).toEqual(rows.map((row) => valueAt(batch.columns[name], type, from + row)));
    }),
    { seed: 1, numRuns: 150 },
  );
});
