import { parseArgs } from 'node:util';

export interface Options {
  readonly runs: number;
  /** Leaves out Spark, DuckDB, PyIceberg and Trino. */
  readonly isOursOnly: boolean;
  /** The fraction of each size and duration. Only figures at 1 are judged. */
  readonly scale: number;
}

/** Carries the options to the process of each benchmark. */
export const OPTIONS_VARIABLE = 'BENCH_OPTIONS';

const DEFAULTS: Options = { runs: 3, isOursOnly: false, scale: 1 };

export const OPTIONS: Options = {
  ...DEFAULTS,
  ...(JSON.parse(process.env[OPTIONS_VARIABLE] ?? '{}') as Partial<Options>),
};

/** A size or duration at the chosen scale. */
export function scaled(full: number, least: number = 1): number {
  return Math.max(least, Math.round(full * OPTIONS.scale));
}

/** A choice is a benchmark's name. A live one may say how many seconds it runs: `steady:60`. */
export function parseCommandLine(
  args: readonly string[],
  names: readonly string[],
): { choices: readonly string[]; options: Options } {
  const { values, positionals } = parseArgs({
    args: [...args],
    allowPositionals: true,
    options: { runs: { type: 'string' }, ours: { type: 'boolean' }, scale: { type: 'string' } },
  });
  const [runs, scale] = [Number(values.runs ?? DEFAULTS.runs), Number(values.scale ?? DEFAULTS.scale)];
  if (!Number.isInteger(runs) || runs < 1) throw new Error('--runs takes a whole number from 1.');
  if (!(scale > 0 && scale <= 1)) throw new Error('--scale takes a fraction above 0, up to 1.');
  for (const choice of positionals) {
    if (!names.includes(choice.replace(/:[1-9]\d*$/, '')))
      throw new Error(`There is no benchmark ${choice}, only ${names.join(', ')}.`);
  }
  return {
    choices: positionals.length > 0 ? positionals : names,
    options: { runs, scale, isOursOnly: values.ours === true },
  };
}
