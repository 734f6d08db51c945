/** Any of Iceberg's types, with those that only another engine would add. */
type AnyType =
  | string
  | { readonly type: 'list'; readonly element: AnyType }
  | { readonly type: 'map'; readonly key: AnyType; readonly value: AnyType }
  | { readonly type: 'struct'; readonly fields: readonly { name: string; type: AnyType }[] };

const RENAMED: Readonly<Partial<Record<string, string>>> = {
  long: 'bigint',
  timestamptz: 'timestamp',
  time: 'string',
  uuid: 'string',
};

/** A type as Glue, Athena's DDL and Spark spell it. */
export function hiveType(type: AnyType): string {
  if (typeof type === 'string')
    return type.startsWith('fixed') ? 'binary' : (RENAMED[type] ?? type.replaceAll(' ', ''));
  if (type.type === 'list') return `array<${hiveType(type.element)}>`;
  if (type.type === 'map') return `map<${hiveType(type.key)},${hiveType(type.value)}>`;
  return `struct<${type.fields.map((field) => `${field.name}:${hiveType(field.type)}`).join(',')}>`;
}
