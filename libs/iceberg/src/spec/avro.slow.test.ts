import { decodeAvroFile, encodeAvroFile } from './avro';

test('a file that unpacks to more than the limit is refused', () => {
  const file = encodeAvroFile('"bytes"', Array(257).fill(Buffer.alloc(1 << 20)), {});
  expect(() => decodeAvroFile(file, 'm.avro')).toThrow('more than the limit of 256 MB');
});
