import { randomBytes } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import avro from 'avsc';
import { IcebergError, unreadable } from '../error';
import { Lru } from '../lru';
import { boundCollections } from './avro-bounds';
import { toLong, type Long } from './schema';

const MAGIC = Buffer.from('Obj\x01', 'latin1');
const SYNC_BYTES = 16;
const SYNC = randomBytes(SYNC_BYTES);
/** Less than this is small beside the header, and setting zlib up would be most of the work. */
const DEFLATED_FROM_BYTES = 8192;
/** Unpacked. Other engines aim at manifests of 8 MB, which hold about ten times that. */
const MAX_CONTENT_BYTES = 256 << 20;
const TWO_32 = 2 ** 32;

const exactLong = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer): Long => {
    const value = bytes.readInt32LE(4) * TWO_32 + bytes.readUInt32LE(0);
    return Number.isSafeInteger(value) ? value : toLong(bytes.readBigInt64LE());
  },
  toBuffer: (value: Long): Buffer => {
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeBigInt64LE(BigInt(value));
    return bytes;
  },
  fromJSON: Number,
  toJSON: Number,
  isValid: (value: unknown): boolean => typeof value === 'bigint' || Number.isSafeInteger(value),
  compare: (a: Long, b: Long): number => (a < b ? -1 : a > b ? 1 : 0),
});

const compiled = new Lru<avro.Type>(64);

function typeOf(schemaJson: string): avro.Type {
  const type =
    compiled.get(schemaJson) ??
    avro.Type.forSchema(JSON.parse(schemaJson) as avro.Schema, {
      registry: { long: exactLong },
      wrapUnions: false,
      typeHook: boundCollections(),
    });
  compiled.set(schemaJson, type, 1);
  return type;
}

type Header = Record<string, Buffer | undefined>;

const HEADER = '{"type":"map","values":"bytes"}';
const TEXT_HEADER = '{"type":"map","values":"string"}';
const BLOCK =
  '{"type":"record","name":"b","fields":[{"name":"count","type":"int"},{"name":"data","type":"bytes"}]}';

/**
 * An Avro object container file. The schema goes into the header as given: avsc's own
 * container writer would rewrite it without the field ids.
 */
export function encodeAvroFile(
  schemaJson: string,
  records: readonly object[],
  metadata: Record<string, string>,
): Buffer {
  const type = typeOf(schemaJson);
  const plain = Buffer.concat(records.map((record) => type.toBuffer(record)));
  const codec = plain.length < DEFLATED_FROM_BYTES ? 'null' : 'deflate';
  const header = typeOf(TEXT_HEADER).toBuffer({
    ...metadata,
    'avro.schema': schemaJson,
    'avro.codec': codec,
  });
  if (records.length === 0) return Buffer.concat([MAGIC, header, SYNC]);
  const data = codec === 'null' ? plain : deflateRawSync(plain, { level: 1 });
  return Buffer.concat([MAGIC, header, SYNC, typeOf(BLOCK).toBuffer({ count: records.length, data }), SYNC]);
}

/** `convert` may throw for a record that lacks what it needs. */
export function decodeAvroFile<Item>(
  file: Uint8Array,
  path: string,
  convert: (stored: Item) => Item = (stored) => stored,
): Item[] {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  try {
    const header = headerOf(bytes);
    const type = typeOf(String(header.value['avro.schema']));
    const codec = String(header.value['avro.codec'] ?? 'null');
    if (codec !== 'null' && codec !== 'deflate')
      throw new IcebergError('unsupported', `its codec, ${codec}, is not supported`);
    const sync = bytes.subarray(header.offset, header.offset + SYNC_BYTES);
    const items: Item[] = [];
    for (let offset = header.offset + SYNC_BYTES, room = MAX_CONTENT_BYTES; offset !== bytes.length;) {
      const block = decodeAt<{ count: number; data: Buffer }>(typeOf(BLOCK), bytes, offset);
      offset = block.offset + SYNC_BYTES;
      if (!bytes.subarray(block.offset, offset).equals(sync)) throw new Error('a block is damaged');
      const data = codec === 'deflate' ? inflate(block.value.data, room) : block.value.data;
      room -= data.length;
      for (let index = 0, position = 0; index < block.value.count; index++) {
        const item = decodeAt<Item>(type, data, position);
        items.push(convert(item.value));
        position = item.offset;
      }
    }
    return items;
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** The keys and values in the file's header. */
export function avroMetadataOf(file: Uint8Array, path: string): Header {
  try {
    return headerOf(Buffer.from(file.buffer, file.byteOffset, file.length)).value;
  } catch (error) {
    throw unreadable(path, error);
  }
}

function headerOf(bytes: Buffer): { value: Header; offset: number } {
  if (!bytes.subarray(0, MAGIC.length).equals(MAGIC)) throw new Error('it is not an Avro file');
  return decodeAt<Header>(typeOf(HEADER), bytes, MAGIC.length);
}

function inflate(data: Buffer, maxOutputLength: number): Buffer {
  try {
    return inflateRawSync(data, { maxOutputLength });
  } catch (error) {
    if ((error as Error).name !== 'RangeError') throw error;
    throw new Error(`it unpacks to more than the limit of ${MAX_CONTENT_BYTES >> 20} MB`, { cause: error });
  }
}

function decodeAt<Item>(type: avro.Type, bytes: Buffer, offset: number): { value: Item; offset: number } {
  const result = type.decode(bytes, offset);
  if (result.offset < 0) throw new Error('it is cut short');
  if (result.offset <= offset) throw new Error('a record is damaged');
  return result;
}
