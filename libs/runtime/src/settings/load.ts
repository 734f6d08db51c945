import { readFile } from 'node:fs/promises';
import { messageOf } from '@tickberg/iceberg';
import { didYouMean, nearest, TickbergError } from '@tickberg/schema';
import type * as z from 'zod';
import { SETTING_KEYS, valueAtKey, VARIABLE_PREFIX, type SettingKey } from './keys';
import { SETTINGS, type Settings } from './schema';

const CONFIG_VARIABLE = `${VARIABLE_PREFIX}CONFIG`;

type Tree = Record<string, unknown>;

export interface SettingsInput {
  readonly configFile?: string | undefined;
  readonly environment: Readonly<Record<string, string | undefined>>;
  /** What the command line gave: the flag, the key that it sets, and the value. */
  readonly flags?: readonly (readonly [flag: string, key: string, value: unknown])[];
}

export interface LoadedSettings {
  readonly settings: Settings;
  /** The flag, variable or file that set each key. The others are defaults. */
  readonly origins: ReadonlyMap<string, string>;
}

/** Flags beat `TICKBERG_*` variables, which beat the file. */
export async function loadSettings({
  configFile,
  environment,
  flags = [],
}: SettingsInput): Promise<LoadedSettings> {
  rejectMisspelledVariables(environment);
  const file = configFile ?? (environment[CONFIG_VARIABLE] || undefined);
  const tree = file === undefined ? {} : await readTree(file);
  const origins = new Map<string, string>();
  const set = (origin: string, key: string, value: unknown): void => {
    if (value === undefined) return;
    setAtKey(tree, key, value);
    origins.set(key, origin);
  };
  for (const setting of SETTING_KEYS) {
    if (file !== undefined && valueAtKey(tree, setting.key) !== undefined) origins.set(setting.key, file);
    set(setting.variable, setting.key, await variableValue(setting, environment[setting.variable]));
  }
  for (const flag of flags) set(...flag);
  // Compiling a parser for one use takes longer than it saves.
  const result = SETTINGS.safeParse(tree, { jitless: true });
  const issues = result.success ? await scheduleIssues(result.data) : result.error.issues;
  if (result.success && issues.length === 0) return { settings: result.data, origins };
  throw new TickbergError('usage', issues.map((issue) => explain(issue, origins, file)).join('\n'));
}

async function scheduleIssues(settings: Settings): Promise<z.core.$ZodIssue[]> {
  const issues: z.core.$ZodIssue[] = [];
  for (const { key } of SETTING_KEYS) {
    const expression = valueAtKey(settings, key);
    if (!key.startsWith('schedules.') || typeof expression !== 'string') continue;
    const message = (await import('../schedule/cron')).cronProblem(expression);
    if (message !== undefined) issues.push({ code: 'custom', path: key.split('.'), message });
  }
  return issues;
}

/** Other software sets variables with our prefix too (Kubernetes does), so only a near miss is an error. */
function rejectMisspelledVariables(environment: SettingsInput['environment']): void {
  const known = [CONFIG_VARIABLE, ...SETTING_KEYS.map(({ variable }) => variable)];
  for (const name of Object.keys(environment)) {
    const meant =
      name.startsWith(VARIABLE_PREFIX) && !known.includes(name) ? nearest(name, known, 2) : undefined;
    if (meant !== undefined)
      throw new TickbergError('usage', `${name} is not a setting. Did you mean ${meant}?`);
  }
}

async function readTree(file: string): Promise<Tree> {
  const text = await readFile(file, 'utf8').catch((error: unknown) => {
    throw new TickbergError(
      'usage',
      `Cannot read the settings in ${file}: ${messageOf(error).split(', ')[0]}.`,
      error,
    );
  });
  const tree = (await parseYaml(text, file)) ?? {};
  if (!isTree(tree)) throw new TickbergError('usage', `${file} must hold settings as "key: value" lines.`);
  return withoutNulls(tree);
}

/** Most commands have no YAML to read, so the parser loads on first use. */
async function parseYaml(text: string, origin: string): Promise<unknown> {
  return (await import('./yaml')).parseYaml(text, origin);
}

/** A key with nothing after it, as when all under it is commented out, is not set. */
function withoutNulls(tree: Tree): Tree {
  const given = Object.entries(tree).filter(([, value]) => value !== null);
  return Object.fromEntries(given.map(([key, value]) => [key, isTree(value) ? withoutNulls(value) : value]));
}

async function variableValue({ kind, variable }: SettingKey, text: string | undefined): Promise<unknown> {
  if (text === undefined || text === '') return undefined;
  if (kind === 'text') return text;
  if (kind === 'texts' && !/^\[.*\]$/.test(text)) return text.split(',').map((item) => item.trim());
  return parseYaml(text, variable);
}

function setAtKey(tree: Tree, key: string, value: unknown): void {
  const [name, ...rest] = key.split('.');
  const child = rest.length === 0 ? undefined : (tree[name] ??= {});
  if (rest.length === 0) tree[name] = value;
  else if (isTree(child)) setAtKey(child, rest.join('.'), value);
}

function isTree(value: unknown): value is Tree {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function explain(
  issue: z.core.$ZodIssue,
  origins: ReadonlyMap<string, string>,
  file: string | undefined,
): string {
  const path = issue.path.map(String);
  const origin = [...origins].find(([key]) => `${path.join('.')}.`.startsWith(`${key}.`))?.[1] ?? file;
  const where = origin === undefined ? '' : ` in ${origin}`;
  if (issue.code !== 'unrecognized_keys') {
    return `Bad setting ${path.join('.')}${where}: ${issue.message.replace(/^Invalid (input|option): /, '')}.`;
  }
  const candidates = SETTING_KEYS.flatMap(({ key }) => [key, key.split('.', path.length + 1).join('.')]);
  return issue.keys
    .map((name) => [...path, name].join('.'))
    .map((key) => `Unknown setting ${key}${where}.${didYouMean(key, candidates)}`)
    .join('\n');
}
