import { setFlagsFromString } from 'node:v8';

/** Dead arrays that a thread may hold. With less, collecting them takes a fifth of an import. */
export const BULK_SLACK_BYTES = 24 << 20;

/** For the process of a bulk load, before its threads start. Each line is from a profile. */
export function tuneForBulk(): void {
  // The heap is small and the arrays are many, so marking in steps costs three times what marking at once does.
  setFlagsFromString('--no-incremental-marking');
  // Each change of its mind about where a batch's objects are best allocated would void the compiled loops.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // With a collection for nearly every batch, code that runs once a batch would look unused, and be compiled again.
  setFlagsFromString('--no-flush-bytecode');
  setFlagsFromString('--retain-maps-for-n-gc=1000');
}

/** The first array that a thread moves to another voids all its compiled code, which costs nothing this early. */
export function expectToMoveArrays(): void {
  const buffer = new ArrayBuffer(8);
  structuredClone(buffer, { transfer: [buffer] });
}
