/** Doubles with each failure up to a cap, and is then cut by up to half, so that clients do not return together. */
export function backoffMs(failures: number, capMs: number, random: () => number = Math.random): number {
  return Math.round(Math.min(capMs, 250 * 2 ** (failures - 1)) * (1 - random() / 2));
}
