import {
  decimalShape,
  isDecimal,
  isList,
  type Field,
  type FieldType,
  type ListType,
  type PrimitiveType,
} from '../../spec/schema';
import { Physical, storedTypeOf } from './stored-type';
import { binary, bool, i32, struct, type Thrift } from './thrift';

const Repetition = { required: 0, optional: 1, repeated: 2 } as const;
/** The older annotations, which some readers still go by. */
const Converted = { utf8: 0, list: 3, decimal: 5, date: 6, timestampMicros: 10 } as const;
/** Field ids in the LogicalType union. */
const Logical = { string: 1, list: 3, decimal: 5, date: 6, timestamp: 8 } as const;
/** Field ids in SchemaElement. */
const Element = {
  type: 1,
  typeLength: 2,
  repetition: 3,
  name: 4,
  childCount: 5,
  converted: 6,
  scale: 7,
  precision: 8,
  fieldId: 9,
  logical: 10,
} as const;

const EMPTY = struct({});
const MICROS = struct({ 2: EMPTY });

type Properties = Record<number, Thrift | undefined>;

export function elementTypeOf(type: FieldType): PrimitiveType {
  return isList(type) ? type.element : type;
}

export function elementOf(list: ListType): Field {
  return { id: list['element-id'], name: 'element', required: list['element-required'], type: list.element };
}

export function pathOf({ name, type }: Field): string[] {
  return isList(type) ? [name, 'list', 'element'] : [name];
}

/** Parquet's schema: its tree, depth first. */
export function schemaElements(fields: readonly Field[]): Thrift[] {
  const root = struct({ [Element.name]: binary('table'), [Element.childCount]: i32(fields.length) });
  return [root, ...fields.flatMap(elementsOf)];
}

function elementsOf({ id, name, required, type }: Field): Thrift[] {
  const common = {
    [Element.repetition]: i32(required ? Repetition.required : Repetition.optional),
    [Element.name]: binary(name),
    [Element.fieldId]: i32(id),
  };
  if (!isList(type)) return [struct({ ...common, ...physicalOf(type), ...annotationsOf(type) })];
  const oneChild = { [Element.childCount]: i32(1) };
  return [
    struct({ ...common, ...oneChild, ...annotated(Converted.list, Logical.list) }),
    struct({ [Element.repetition]: i32(Repetition.repeated), [Element.name]: binary('list'), ...oneChild }),
    ...elementsOf(elementOf(type)),
  ];
}

function physicalOf(type: PrimitiveType): Properties {
  const { physical, sizeBytes } = storedTypeOf(type);
  return {
    [Element.type]: i32(physical),
    [Element.typeLength]: physical === Physical.fixedBytes ? i32(sizeBytes) : undefined,
  };
}

function annotationsOf(type: PrimitiveType): Properties {
  if (isDecimal(type)) {
    const shape = decimalShape(type);
    const [scale, precision] = [i32(shape.scale), i32(shape.precision)];
    return {
      ...annotated(Converted.decimal, Logical.decimal, struct({ 1: scale, 2: precision })),
      [Element.scale]: scale,
      [Element.precision]: precision,
    };
  }
  if (type === 'timestamp' || type === 'timestamptz') {
    const details = struct({ 1: bool(type === 'timestamptz'), 2: MICROS });
    return annotated(Converted.timestampMicros, Logical.timestamp, details);
  }
  if (type === 'date') return annotated(Converted.date, Logical.date);
  return type === 'string' ? annotated(Converted.utf8, Logical.string) : {};
}

function annotated(converted: number, logical: number, details = EMPTY): Properties {
  return { [Element.converted]: i32(converted), [Element.logical]: struct({ [logical]: details }) };
}
