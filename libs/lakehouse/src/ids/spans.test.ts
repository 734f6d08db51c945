import fc from 'fast-check';
import { holesIn, runsOf, subtract, unite } from './spans';

const HOUR = 36e8;
const spanOf = ([firstId, length]) => ({
  firstId,
  lastId: firstId + length,
  fromMicros: firstId * HOUR,
  toMicros: (firstId + length) * HOUR,
});
const spans = fc.array(fc.tuple(fc.nat(100), fc.nat(6)).map(spanOf), { minLength: 1 });
const idsOf = (list) =>
  list.flatMap(({ firstId, lastId }) =>
    Array.from({ length: lastId - firstId + 1 }, (_, at) => firstId + at),
  );

test('spans behave as sets of ids', () => {
  const property = fc.property(spans, spans, (some, more) => {
    const united = unite(unite([], some), more);
    const held = [...new Set(idsOf([...some, ...more]))].sort((a, b) => a - b);
    const missing = (from, to) => idsOf([{ firstId: from, lastId: to }]).filter((id) => !held.includes(id));
    expect(idsOf(united)).toEqual(held);
    expect(idsOf(holesIn(united))).toEqual(missing(held[0], held.at(-1)));
    expect(idsOf(subtract(spanOf([20, 50]), united))).toEqual(missing(20, 70));
    expect(runsOf(united)).toHaveLength(holesIn(united).length + 1);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a run keeps a span for each day', () => {
  const hourly = Array.from({ length: 60 }, (_, id) => spanOf([id, 0]));
  expect(unite([], hourly).map(({ firstId }) => firstId)).toEqual([0, 24, 48]);
});
