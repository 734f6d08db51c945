import type { RecordContext } from '@tickberg/schema';
import avro from 'avsc';
import { TRADE_V2_SCHEMA } from './trade-v2';

const MAX_LAYOUTS = 100;

/** How one version of the schema lays a trade out. */
export interface Layout {
  readonly type: avro.Type;
  readonly scales: { readonly price: number; readonly quantity: number };
  readonly microsPerUnit: { readonly timestamp: number; readonly ingestion_timestamp: number };
}

interface Annotated {
  readonly scale?: number;
  readonly logicalType?: string;
}

interface Tap {
  readonly pos: number;
  isValid(): boolean;
  readString(): string;
}

const layouts = new Map<string, Layout>();

/** Throws when the text is no Avro record schema. */
export function layoutOf(schemaText: string = TRADE_V2_SCHEMA): Layout {
  const known = layouts.get(schemaText);
  if (known !== undefined) return known;
  const schema = JSON.parse(schemaText) as { fields: { name: string; type: Annotated | Annotated[] }[] };
  const annotations = (field: string): Annotated[] =>
    [schema.fields.find(({ name }) => name === field)?.type ?? []].flat();
  const scale = (field: string): number =>
    annotations(field).find((each) => each.scale !== undefined)?.scale ?? 0;
  const unit = (field: string): number =>
    annotations(field).some(({ logicalType }) => logicalType === 'timestamp-millis') ? 1000 : 1;
  const layout = {
    type: avro.Type.forSchema(schema as avro.Schema, {
      registry: { string: boundedString(), long: anyLong() },
    }),
    scales: { price: scale('price'), quantity: scale('quantity') },
    microsPerUnit: { timestamp: unit('timestamp'), ingestion_timestamp: unit('ingestion_timestamp') },
  };
  if (layouts.size >= MAX_LAYOUTS) layouts.clear();
  layouts.set(schemaText, layout);
  return layout;
}

/** What a row written with this schema needs to be parsed alone: nothing, if it is laid out as ours is. */
export function contextForSchema(schemaText: string): RecordContext | undefined {
  const outline = ({ type, ...units }: Layout): string => JSON.stringify([type.schema(), units]);
  try {
    return outline(layoutOf(schemaText)) === outline(layoutOf()) ? undefined : { schema: schemaText };
  } catch {
    // Silver then rejects the row, and says why.
    return { schema: schemaText };
  }
}

/** avsc looks for the end of the bytes only after a whole record, so a damaged count could fill the heap. */
function boundedString(): avro.Type {
  return Object.assign(Object.create(avro.Type.forSchema('string')) as avro.Type, {
    _read(tap: Tap): string {
      const start = tap.pos;
      const text = tap.readString();
      if (!tap.isValid() || tap.pos <= start) throw new Error('a string runs past the end');
      return text;
    },
  });
}

/** avsc refuses a long past 2^53. Here one is either in a field that we do not keep, or a time that the rules reject. */
function anyLong(): avro.Type {
  return avro.types.LongType.__with({
    fromBuffer: (bytes: Buffer) => Number(bytes.readBigInt64LE()),
    toBuffer: (value: number) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigInt64LE(BigInt(value));
      return bytes;
    },
    fromJSON: Number,
    toJSON: Number,
    isValid: Number.isInteger,
    compare: (a: number, b: number) => Math.sign(a - b),
  });
}
