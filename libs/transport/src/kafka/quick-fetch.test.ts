import fc from 'fast-check';
import Encoder from 'kafkajs/src/protocol/encoder';
import Record from 'kafkajs/src/protocol/recordBatch/record/v0';
import { RecordBatch } from 'kafkajs/src/protocol/recordBatch/v0';
import { decode as plainDecode } from 'kafkajs/src/protocol/requests/fetch/v11/response';
import { entriesOf } from './log-entry';
import { decodeFetchReply } from './quick-fetch';

const anyText = fc.constantFrom('', 'a', 'b', 'é😀', 'x'.repeat(200));
const anyRecord = fc.record({
  timestampDelta: fc.oneof(fc.nat(100), fc.nat()),
  key: fc.option(anyText),
  value: fc.option(anyText),
  headers: fc.dictionary(
    fc.constantFrom('format', 'context', 'z'),
    fc.oneof(anyText, fc.tuple(anyText, anyText)),
  ),
});
const anyBatch = fc.record({
  compression: fc.constantFrom(0, 1),
  transactional: fc.boolean(),
  producerId: fc.constantFrom(-1, 7),
  firstOffset: fc.nat(),
  firstTimestamp: fc.constantFrom(0, 1_709_251_200_000),
  records: fc.array(anyRecord, { minLength: 1 }),
});

async function replyOf(batches, cutBytes, abortedCount) {
  const encoded = await Promise.all(
    batches.map(({ records, ...batch }) =>
      RecordBatch({
        ...batch,
        records: records.map((record, offsetDelta) => Record({ ...record, offsetDelta })),
      }),
    ),
  );
  const all = Buffer.concat(encoded.map(({ buffer }) => buffer));
  const aborted = Array.from({ length: abortedCount }, () => new Encoder().writeInt64(7).writeInt64(0));
  const head = new Encoder()
    .writeInt32(0)
    .writeInt16(0)
    .writeInt32(0)
    .writeInt32(1)
    .writeString('topic')
    .writeInt32(1);
  const partition = head
    .writeInt32(3)
    .writeInt16(0)
    .writeInt64(9)
    .writeInt64(9)
    .writeInt64(0)
    .writeArray(aborted)
    .writeInt32(-1);
  return partition.writeBytes(all.subarray(0, all.length - (batches.length > 1 ? cutBytes : 0))).buffer;
}

const entries = ({ responses }) =>
  entriesOf(responses[0].partitions[0]).map(({ headers, ...entry }) => ({
    ...entry,
    headers: Object.entries(headers).map(([name, value]) => [name, String([value].flat().at(-1))]),
  }));

test('a reply gives the entries that kafkajs finds in it, wherever it was cut off', async () => {
  const property = fc.asyncProperty(
    fc.array(anyBatch, { maxLength: 3 }),
    fc.nat(60),
    fc.nat(2),
    async (...given) => {
      const reply = await replyOf(...given);
      const counted = jest.fn(plainDecode);
      expect(entries(await decodeFetchReply(reply, counted))).toEqual(entries(await plainDecode(reply)));
      expect(counted.mock.calls[0][0].length).toBeLessThan(100);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a record that runs past its batch is an error', async () => {
  const reply = await replyOf([{ records: [{ key: 'k', value: 'value' }] }], 0, 0);
  reply[reply.indexOf('value') - 1] = 100;
  await expect(decodeFetchReply(reply, plainDecode)).rejects.toThrow('cut short');
});
