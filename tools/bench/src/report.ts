/** Prints a figure beside its target. A miss fails the run, and is printed as one. */
export function report(what: string, figure: string, target?: readonly [text: string, isMet: boolean]): void {
  const verdict = target === undefined ? '' : `${target[1] ? 'met' : 'MISSED'}: ${target[0]}`;
  console.log(`${what.padEnd(50)}${figure.padEnd(34)}${verdict}`.trimEnd());
  if (target?.[1] === false) process.exitCode = 1;
}

export function percentile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];
}
