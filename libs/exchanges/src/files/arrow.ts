import { open } from 'node:fs/promises';
import * as arrow from '@apache-arrow/ts';
import { formatDecimal, formatTime } from '@tickberg/schema';
import { csvChunks } from './csv-text';

/** By `arrow.TimeUnit`. */
const NANOS_PER_UNIT = [1_000_000_000n, 1_000_000n, 1000n, 1n];

type CellReader = (row: number) => string | null;

/** An Arrow IPC file or stream, as CSV. */
export async function* arrowAsCsv(path: string): AsyncGenerator<Buffer> {
  const file = await open(path);
  try {
    const reader = await (await arrow.RecordBatchReader.from(file)).open();
    yield* csvChunks([reader.schema.fields.map(({ name }) => name)]);
    for await (const { data } of reader) yield* csvChunks(rowsOf(data));
  } finally {
    await file.close();
  }
}

function* rowsOf({ children, length }: arrow.Data): Generator<(string | null)[]> {
  const columns = children.map(cellReader);
  for (let row = 0; row < length; row++) yield columns.map((read) => read(row));
}

function cellReader(data: arrow.Data): CellReader {
  const read = valueReader(data);
  return (row) => (data.getValid(row) ? read(row) : null);
}

/** The library's own values would round a time through a float, and lose a decimal's scale. */
function valueReader(data: arrow.Data): CellReader {
  const { type } = data;
  const vector = new arrow.Vector([data]);
  if (arrow.DataType.isTimestamp(type)) {
    const counts = data.values as BigInt64Array;
    return (row) => {
      const micros = Number((counts[row] * NANOS_PER_UNIT[type.unit]) / 1000n);
      if (!Number.isSafeInteger(micros)) return String(counts[row]);
      return type.timezone ? formatTime(micros) : formatTime(micros).slice(0, -1);
    };
  }
  if (arrow.DataType.isDecimal(type)) {
    return (row) => {
      const words = (data.values as Uint32Array).subarray(row * data.stride, (row + 1) * data.stride);
      const bits = words.reduceRight((value, word) => (value << 32n) | BigInt(word), 0n);
      const unscaled = BigInt.asIntN(type.bitWidth, bits);
      return type.scale < 0 || type.scale > 76
        ? `${unscaled}e${-type.scale}`
        : formatDecimal(unscaled, type.scale);
    };
  }
  if (arrow.DataType.isFloat(type) && type.precision === arrow.Precision.SINGLE)
    return (row) => shortestSingle(vector.get(row) as number);
  return (row) => {
    const value: unknown = vector.get(row);
    if (value instanceof arrow.Vector) return JSON.stringify(Array.from(value, String));
    return String(value);
  };
}

/** The fewest digits that give the same 32-bit float, which is the number that its writer meant. */
function shortestSingle(value: number): string {
  let digits = 1;
  while (digits < 9 && Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return String(Number(value.toPrecision(digits)));
}
