import { groupBy, planFiles } from '@tickberg/iceberg';
import { GOLD_TABLE } from '@tickberg/schema';
import {
  IMPORT_MEGABYTES,
  importCostsInTurn,
  importInto,
  memoryOf,
  reportCosts,
  secondsOf,
  type Cost,
} from './harness/imports';
import { Site } from './harness/site';
import { equalMarkets } from './input/flow';
import { archive, frames, standardFrames } from './input/inputs';
import { OPTIONS } from './options';
import { ratios, report, reportRuns } from './report';

// Imports of other shapes than the standard frames.

export async function benchCsv(): Promise<void> {
  const [standard, zip] = [await standardFrames(), await archive({ millions: 5, days: 1 })];
  const [ofFrames, ofRows] = await importCostsInTurn(standard, zip);
  reportCosts(`import, ${standard.label}`, ofFrames);
  reportCosts(`import, a zipped archive of ${zip.label}`, ofRows);
  reportRuns('  the archive takes', ratios(secondsOf(ofRows), secondsOf(ofFrames)), 'times as long', [
    'no slower',
    (ratio) => ratio <= 1,
  ]);
}

export async function benchMarkets(): Promise<void> {
  const few = await frames({ millions: 5, days: 1, markets: equalMarkets(5) });
  const many = await frames({ millions: 5, days: 1, markets: equalMarkets(500) });
  const [ofFew, ofMany] = await importCostsInTurn(few, many);
  const target = ['within 1.5 times', (ratio: number) => ratio <= 1.5] as const;
  reportCosts(`import, ${few.label} of 5 markets`, ofFew);
  reportCosts('import, the same trades in 500', ofMany);
  reportRuns('  500 take', ratios(secondsOf(ofMany), secondsOf(ofFew)), 'times as long', target);
  reportRuns('  500 use', ratios(memoryOf(ofMany), memoryOf(ofFew)), 'times the memory', target);
}

export async function benchDecade(): Promise<void> {
  const input = await archive({ millions: 1, days: 3653, startMs: Date.UTC(2014, 2, 1) });
  const costs: Cost[] = [];
  let worst = { files: 0, days: 0, mostInADay: 0 };
  for (let run = 0; run < OPTIONS.runs; run++) {
    const site = new Site();
    costs.push(await importInto(site, input));
    const tasks = await planFiles(await (await site.connect()).lakehouse.existing(GOLD_TABLE));
    // Both of gold's partition specs begin with the date.
    const days = [...groupBy(tasks, ({ file }) => Number(file.partition[0])).values()];
    const mostInADay = Math.max(...days.map(({ length }) => length));
    if (mostInADay > worst.mostInADay) worst = { files: tasks.length, days: days.length, mostInADay };
    site.remove();
  }
  reportCosts(`import, ${input.label} of a quiet market`, costs, IMPORT_MEGABYTES);
  report('  gold files', `${worst.files} for ${worst.days} days, up to ${worst.mostInADay} a day`, [
    'at most one a day',
    worst.mostInADay <= 1,
  ]);
}
