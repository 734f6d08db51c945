import type { Lakehouse, Restarts } from '@tickberg/lakehouse';
import { checkCounts } from './counts';
import { Files } from './files';
import { GoldCheck } from './gold';
import { Report, type Verdict } from './report';
import { ALL_TIME, inWholeDays } from './stretch';
import { PERIOD_SIZE, Survey, type PeriodSize } from './survey';
import { loadView, plainSubjects, type View } from './view';

export type { Coverage, Finding, Verdict } from './report';

export interface VerifyOptions {
  readonly restarts: Restarts;
  /** Rows are read of the whole UTC days that the range touches. Counts are always of whole tables. */
  readonly fromMicros?: number | undefined;
  readonly toMicros?: number | undefined;
  readonly periodSize?: PeriodSize;
  readonly onProgress?: (fraction: number) => void;
}

/** Checks the six guarantees against the stored data, beside any running job. It writes nothing. */
export async function verify(lakehouse: Lakehouse, options: VerifyOptions): Promise<Verdict> {
  const { restarts, fromMicros = -Infinity, toMicros = Infinity, periodSize = PERIOD_SIZE } = options;
  const report = new Report();
  const files = new Files(report);
  let view = await loadView(lakehouse, report);
  if (view === undefined) return report.verdict();

  const survey = new Survey(files, periodSize, lakehouse.nowMicros());
  await checkCounts(view, await storedRows(view, survey), report);
  if (view.gaps !== undefined)
    for (const task of (await files.plan(view.gaps, ALL_TIME)) ?? []) await files.check(view.gaps, task);

  const goldCheck = new GoldCheck(restarts, files, report);
  const periods = survey.periodsOf(inWholeDays({ fromMicros, toMicros }));
  for (const [index, period] of periods.entries()) {
    // Years of trades take longer to read than maintenance keeps the files of an old snapshot.
    if (index > 0) view = await loadView(lakehouse, report);
    if (view === undefined) break;
    if (view.gold !== undefined) await goldCheck.check(view, view.gold, period);
    for (const subject of plainSubjects(view))
      for (const task of (await files.plan(subject, period)) ?? []) await files.check(subject, task);
    options.onProgress?.((index + 1) / periods.length);
  }
  return report.verdict();
}

async function storedRows(view: View, survey: Survey): Promise<Map<string, number | undefined>> {
  const rows = new Map<string, number | undefined>();
  for (const subject of [...plainSubjects(view), view.gold, ...view.candles])
    if (subject !== undefined) rows.set(subject.name, await survey.add(subject));
  return rows;
}
