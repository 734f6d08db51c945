import { OPTIONS } from './options';

export type Target = readonly [text: string, isMet: boolean];

/** Prints a figure beside its target. A miss fails the run, and is printed as one. */
export function report(what: string, figure: string, target?: Target): void {
  console.log(`${what.padEnd(53)} ${figure.padEnd(45)} ${verdictOn(target)}`.trimEnd());
  if (OPTIONS.scale === 1 && target?.[1] === false) process.exitCode = 1;
}

function verdictOn(target: Target | undefined): string {
  if (OPTIONS.scale !== 1) return `at scale ${OPTIONS.scale}${target === undefined ? '' : ', not judged'}`;
  return target === undefined ? '' : `${target[1] ? 'met' : 'MISSED'}: ${target[0]}`;
}

/** Prints a figure that each run gave, as their median and spread. The median is what is judged. */
export function reportRuns(
  what: string,
  values: readonly number[],
  unit: string,
  target?: readonly [text: string, isMet: (median: number) => boolean],
): void {
  const spread = values.length > 1 ? ` (${short(Math.min(...values))} to ${short(Math.max(...values))})` : '';
  report(what, `${short(median(values))} ${unit}${spread}`, target && [target[0], target[1](median(values))]);
}

/** Each run's figure over the other side's of the same run. */
export function ratios(over: readonly number[], under: readonly number[]): number[] {
  return over.map((value, run) => value / under[run]);
}

export function percentile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];
}

export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

/** Three digits, or all the whole ones. */
export function short(value: number): string {
  return value >= 100 ? Math.round(value).toLocaleString('en') : value.toPrecision(3);
}

/** Progress goes to standard error. It has each run's figures, so a later failure does not lose them. */
export function note(text: string): void {
  console.error(`    · ${text}`);
}
