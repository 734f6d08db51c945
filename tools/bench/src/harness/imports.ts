import type { Input } from '../input/inputs';
import { OPTIONS } from '../options';
import { note, reportRuns, short } from '../report';
import { generatedMinutes, minutesMustAgree } from './agreement';
import { needFreeDisk } from './folders';
import { Site } from './site';
import type { Measured } from './watched';

/** With room for a baseline's output, or for compaction. */
const WAREHOUSE_BYTES_A_TRADE = 150;
export const IMPORT_MEGABYTES = 500;

export type Cost = Pick<Measured, 'seconds' | 'megabytes'>;

/** Imports into a site, and checks the candles against the generator's. */
export async function importInto(site: Site, input: Input): Promise<Cost> {
  needFreeDisk(input.count * WAREHOUSE_BYTES_A_TRADE);
  const cost = noted(`import of ${input.label}`, await site.tickberg('import', input.file));
  await minutesMustAgree(site, generatedMinutes(input));
  return cost;
}

/** The same, where only the cost is wanted. */
export async function importCost(input: Input): Promise<Cost> {
  const site = new Site();
  return importInto(site, input).finally(() => site.remove());
}

/** The inputs take turns, so that a slow spell of the machine falls on both. */
export async function importCostsInTurn(first: Input, second: Input): Promise<[Cost[], Cost[]]> {
  const costs: [Cost[], Cost[]] = [[], []];
  for (let run = 0; run < OPTIONS.runs; run++) {
    costs[0].push(await importCost(first));
    costs[1].push(await importCost(second));
  }
  return costs;
}

export function noted(what: string, cost: Cost): Cost {
  note(`${what}: ${short(cost.seconds)} s, ${short(cost.megabytes)} MB`);
  return cost;
}

export const secondsOf = (costs: readonly Cost[]): number[] => costs.map(({ seconds }) => seconds);
export const memoryOf = (costs: readonly Cost[]): number[] => costs.map(({ megabytes }) => megabytes);

export function reportCosts(what: string, costs: readonly Cost[], mostMegabytes?: number): void {
  reportRuns(what, secondsOf(costs), 's');
  reportMemory('  peak memory', memoryOf(costs), mostMegabytes);
}

export function reportMemory(what: string, megabytes: readonly number[], most?: number): void {
  reportRuns(
    what,
    megabytes,
    'MB',
    most === undefined ? undefined : [`at most ${most} MB`, (mb) => mb <= most],
  );
}
