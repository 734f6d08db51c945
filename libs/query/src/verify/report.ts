/** The guarantee that each kind of fault breaks. */
const GUARANTEES = {
  file: 1,
  count: 1,
  position: 2,
  duplicate: 3,
  ledger: 3,
  gap: 3,
  candle: 4,
  'candle-invariant': 4,
  'trade-invariant': 5,
  partition: 6,
} as const;

const FINDINGS_A_KIND = 10;

export type FaultKind = keyof typeof GUARANTEES;

export interface Finding {
  readonly guarantee: number;
  readonly kind: FaultKind;
  readonly table: string;
  /** What is wrong, and where. */
  readonly problem: string;
  readonly mend: string;
  /** 1, except in the finding that stands for those of its kind and table beyond the cap. */
  readonly count: number;
}

export type Unit = 'files' | 'rows' | 'totals' | 'ledgers' | 'holes' | 'candles' | 'batches' | 'tables';

/** How much of a table was checked, or was left. */
export interface Coverage {
  readonly table: string;
  readonly unit: Unit;
  readonly count: number;
  /** Undefined for what was checked. */
  readonly leftBecause: string | undefined;
}

export interface Verdict {
  readonly findings: Finding[];
  readonly coverage: Coverage[];
}

export class Report {
  private readonly findings = new Map<string, Finding[]>();
  private readonly coverage = new Map<string, Coverage>();

  fault(kind: FaultKind, table: string, problem: string, mend: string): void {
    const key = `${table} ${kind}`;
    const kept = this.findings.get(key) ?? [];
    this.findings.set(key, kept);
    // A file that spans several periods is met in each.
    if (kept.some((finding) => finding.problem === problem)) return;
    const finding = { guarantee: GUARANTEES[kind], kind, table, problem, mend, count: 1 };
    if (kept.length < FINDINGS_A_KIND) kept.push(finding);
    else {
      const count = (kept.at(FINDINGS_A_KIND)?.count ?? 0) + 1;
      kept[FINDINGS_A_KIND] = {
        ...finding,
        problem: `${count} more of this kind.`,
        mend: 'Mend those listed, and run `tickberg verify` again.',
        count,
      };
    }
  }

  checked(table: string, unit: Unit, count: number = 1): void {
    this.cover({ table, unit, count, leftBecause: undefined });
  }

  left(table: string, unit: Unit, leftBecause: string, count: number = 1): void {
    this.cover({ table, unit, count, leftBecause });
  }

  verdict(): Verdict {
    return {
      findings: [...this.findings.values()].flat().sort((a, b) => a.guarantee - b.guarantee),
      coverage: [...this.coverage.values()],
    };
  }

  private cover(more: Coverage): void {
    if (more.count === 0) return;
    const key = `${more.table} ${more.unit} ${more.leftBecause}`;
    this.coverage.set(key, { ...more, count: more.count + (this.coverage.get(key)?.count ?? 0) });
  }
}
