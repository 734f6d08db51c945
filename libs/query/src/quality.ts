import { qualityOf, type Lakehouse } from '@tickberg/lakehouse';
import type { Result, Row } from '@tickberg/runtime';
import { formatDecimal, GOLD_TABLE, silverTable } from '@tickberg/schema';

const COLUMNS = ['exchange', 'rule', 'severity', 'processed', 'passed', 'failed', 'warned', 'late', 'score'];
const SCORE_SCALE = 6;

/** For each venue, a row for all the rules together, and one for each rule that a record has broken. */
export async function queryQuality(
  lakehouse: Lakehouse,
  only: { readonly exchange?: string | undefined },
): Promise<Result> {
  await lakehouse.existing(GOLD_TABLE);
  const rows: Row[] = [];
  for (const exchange of await lakehouse.exchanges(
    'silver',
    only.exchange === undefined ? undefined : [only.exchange],
  )) {
    const { processed, failed, late, rules } = qualityOf(await lakehouse.existing(silverTable(exchange)));
    const rowOf = (rule: string, severity: string | null, errors: number, warned: number): Row => ({
      exchange,
      rule,
      severity,
      processed,
      passed: processed - errors,
      failed: errors,
      warned,
      late: rule === 'all' || rule === 'late_trade' ? late : 0,
      // Rounded down, so that only a clean record scores 1.
      score:
        processed === 0
          ? null
          : formatDecimal(
              (BigInt(processed - errors) * 10n ** BigInt(SCORE_SCALE)) / BigInt(processed),
              SCORE_SCALE,
            ),
    });
    const warnings = rules.reduce((sum, { severity, count }) => sum + (severity === 'WARN' ? count : 0), 0);
    rows.push(rowOf('all', null, failed, warnings));
    for (const { name, severity, count } of rules)
      rows.push(severity === 'ERROR' ? rowOf(name, severity, count, 0) : rowOf(name, severity, 0, count));
  }
  return { columns: COLUMNS, pages: [rows] };
}
