import type { Table } from '@tickberg/iceberg';
import type { RuleSeverity } from '@tickberg/schema';
import { totalsOf, type Counts } from './counts';

/** All that a venue's silver table has judged. A record is a trade, or a line or frame that could not be read. */
export interface QualityCounts {
  readonly processed: number;
  readonly passed: number;
  readonly failed: number;
  readonly late: number;
  /** Those that have been broken, errors first. */
  readonly rules: readonly {
    readonly name: string;
    readonly severity: RuleSeverity;
    readonly count: number;
  }[];
}

export function qualityOf(silver: Table): QualityCounts {
  const totals = totalsOf(silver);
  const { rows: passed = 0, rejected: failed = 0, 'warned.late_trade': late = 0 }: Partial<Counts> = totals;
  const named = (prefix: string, severity: RuleSeverity): QualityCounts['rules'] =>
    Object.keys(totals)
      .filter((key) => key.startsWith(prefix))
      .sort()
      .map((key) => ({ name: key.slice(prefix.length), severity, count: totals[key] }));
  const rules = [
    // Users' bounds share that reason, and are counted by their own names too.
    ...named('rejected.', 'ERROR').filter(({ name }) => name !== 'out_of_bounds'),
    ...named('out_of_bounds.', 'ERROR'),
    ...named('warned.', 'WARN'),
  ];
  return { processed: passed + failed, passed, failed, late, rules };
}
