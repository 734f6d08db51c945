import * as z from 'zod';
import { SETTINGS } from './schema';
import { SECRET } from './types';

export interface SettingKey {
  /** Dotted, as in `kafka.brokers`. */
  readonly key: string;
  readonly variable: string;
  readonly kind: 'text' | 'texts' | 'other';
  readonly isSecret: boolean;
}

export const VARIABLE_PREFIX = 'TICKBERG_';

export const SETTING_KEYS: readonly SettingKey[] = keysOf(SETTINGS, []);

function keysOf(wrapped: z.core.$ZodType, path: readonly string[]): SettingKey[] {
  const type = unwrap(wrapped);
  if (type instanceof z.ZodObject) {
    return Object.entries<z.core.$ZodType>(type.shape).flatMap(([name, child]) =>
      keysOf(child, [...path, name]),
    );
  }
  const kind = isText(type) ? 'text' : type instanceof z.ZodArray && isText(type.element) ? 'texts' : 'other';
  const isSecret = z.globalRegistry.get(type)?.description === SECRET;
  return [{ key: path.join('.'), variable: VARIABLE_PREFIX + path.join('_').toUpperCase(), kind, isSecret }];
}

function unwrap(type: z.core.$ZodType): z.core.$ZodType {
  const isWrapper =
    type instanceof z.ZodOptional || type instanceof z.ZodDefault || type instanceof z.ZodPrefault;
  return isWrapper ? unwrap(type.unwrap()) : type;
}

function isText(type: z.core.$ZodType): boolean {
  return type._zod.def.type === 'string' || type._zod.def.type === 'enum';
}

export function valueAtKey(tree: unknown, key: string): unknown {
  return key
    .split('.')
    .reduce((node, name) => (node as Record<string, unknown> | null | undefined)?.[name], tree);
}
