import { benchCandleRun } from './candle-run';
import { importCost, importInto, memoryOf, reportCosts, secondsOf, type Cost } from './harness/imports';
import { Site } from './harness/site';
import { benchHourScan } from './hour-scan';
import { frames, standardFrames } from './input/inputs';
import { OPTIONS } from './options';
import { ratios, reportRuns } from './report';

/** Ten days at the rate of the standard day: their import, and then two measurements on what it stored. */
export async function benchLarge(): Promise<void> {
  const [standard, large] = [await standardFrames(), await frames({ millions: 50, days: 10 })];
  const [ofStandard, ofLarge]: Cost[][] = [[], []];
  let site = new Site();
  for (let run = 0; run < OPTIONS.runs; run++) {
    site.remove();
    ofStandard.push(await importCost(standard));
    site = new Site();
    ofLarge.push(await importInto(site, large));
  }
  const target = ['within 1.2 times', (ratio: number) => ratio <= 1.2] as const;
  const perTrade = ratios(secondsOf(ofLarge), secondsOf(ofStandard)).map(
    (ratio) => (ratio * standard.count) / large.count,
  );
  reportCosts(`import, ${standard.label}`, ofStandard);
  reportCosts(`import, ${large.label}`, ofLarge);
  reportRuns('  the larger takes', perTrade, 'times as long a trade', target);
  reportRuns(
    '  the larger uses',
    ratios(memoryOf(ofLarge), memoryOf(ofStandard)),
    'times the memory',
    target,
  );
  try {
    await benchHourScan(site, large);
  } finally {
    // Last, since it adds trades.
    await benchCandleRun(site, large);
  }
}
