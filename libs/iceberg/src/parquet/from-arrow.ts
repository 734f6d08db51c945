import * as arrow from '@apache-arrow/ts';
import { columnOf } from '../columns/build';
import { widthOf, type Column } from '../columns/column';
import { IcebergError } from '../error';
import { isList, type FieldType, type Value } from '../spec/schema';

/** A column over the buffers of unsliced Arrow data, as an IPC stream gives it. */
export function fromArrowData(data: arrow.Data, type: FieldType): Column {
  const { length } = data;
  const nulls = data.nullCount > 0 ? nullsOf(data) : undefined;
  if (isList(type) && arrow.DataType.isList(data.type)) {
    return {
      kind: 'list',
      offsets: offsetsOf(data),
      items: fromArrowData(data.children[0], type.element),
      nulls,
    };
  }
  if (type === 'string' && arrow.DataType.isDictionary(data.type)) {
    const values = Array.from(data.dictionary ?? [], (value) => String(value ?? ''));
    const stored = (data.values as Int32Array).subarray(0, length);
    const codes =
      stored.BYTES_PER_ELEMENT === 4 && nulls === undefined ? wordsView(stored) : validCodes(stored, nulls);
    return { kind: 'dictionary', codes, values: values.length > 0 ? values : [''], nulls };
  }
  if (arrow.DataType.isUtf8(data.type) || arrow.DataType.isBinary(data.type)) {
    const offsets = offsetsOf(data);
    return { kind: 'bytes', offsets, bytes: (data.values as Uint8Array).subarray(0, offsets[length]), nulls };
  }
  if (isList(type) || type === 'string' || type === 'binary' || type === 'boolean')
    return byValue(data, type);
  if (arrow.DataType.isTimestamp(data.type) && data.type.unit !== arrow.TimeUnit.MICROSECOND) {
    throw new IcebergError('unsupported', 'its timestamps are not in microseconds');
  }
  const width = widthOf(type);
  const values = data.values as Int32Array;
  // A column promoted from int to long, or from float to double, is narrower in old files.
  if (values.BYTES_PER_ELEMENT * data.stride !== 4 * width) return byValue(data, type);
  return { kind: 'fixed', width, words: wordsView(values).subarray(0, length * width), nulls };
}

function byValue(data: arrow.Data, type: FieldType): Column {
  const plain = (value: unknown): Value =>
    value instanceof arrow.Vector ? Array.from(value, plain) : (value as Value);
  return columnOf(type, Array.from(new arrow.Vector([data]), plain));
}

function wordsView(values: ArrayBufferView): Int32Array {
  return new Int32Array(values.buffer, values.byteOffset, values.byteLength >> 2);
}

function validCodes(stored: Int32Array, nulls: Uint8Array | undefined): Int32Array {
  const codes = new Int32Array(stored.length);
  for (let row = 0; row < codes.length; row++) if (nulls?.[row] !== 1) codes[row] = stored[row];
  return codes;
}

function offsetsOf(data: arrow.Data): Int32Array {
  return data.length === 0
    ? new Int32Array(1)
    : (data.valueOffsets as Int32Array).subarray(0, data.length + 1);
}

function nullsOf({ length, nullBitmap }: arrow.Data): Uint8Array {
  const nulls = new Uint8Array(length);
  for (let row = 0; row < length; row++) nulls[row] = ((nullBitmap[row >> 3] >> (row & 7)) & 1) ^ 1;
  return nulls;
}
