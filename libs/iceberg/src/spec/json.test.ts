import fc from 'fast-check';
import { parseExactJson, stringifyExactJson } from './json';
import { toLong } from './schema';

test('every 64-bit id survives JSON', () => {
  const nearLimit = fc.bigInt(2n ** 53n - 5n, 2n ** 53n + 5n);
  fc.assert(
    fc.property(fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), nearLimit), (id) => {
      const value = { id: toLong(id), ids: [toLong(id)], text: String(id), ratio: 0.5 };
      const text = `{"id":${id},"ids":[${id}],"text":"${id}","ratio":0.5}`;
      expect(stringifyExactJson({ ...value, absent: undefined })).toBe(text);
      expect(parseExactJson(text)).toEqual(value);
    }),
    { seed: 3 },
  );
});
