import { setFlagsFromString } from 'node:v8';

/** For the process of a bulk load, before its threads start. Each line is from a profile. */
export function tuneForBulk(): void {
  // The heap is small and the arrays are many, so marking in steps costs three times what marking at once does.
  setFlagsFromString('--no-incremental-marking');
  // Each change of its mind about where a batch's objects are best allocated would void the compiled loops.
  setFlagsFromString('--no-allocation-site-pretenuring');
}

/** The first array that a thread moves to another voids all its compiled code, which costs nothing this early. */
export function expectToMoveArrays(): void {
  const buffer = new ArrayBuffer(8);
  structuredClone(buffer, { transfer: [buffer] });
}
