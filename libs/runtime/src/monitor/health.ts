import { redact } from '../safe-text';

/** Tells what is wrong with a part of the process, or with undefined that nothing is. */
export type HealthReport = (part: string, problem: string | undefined) => void;

/** Tells that a part has just got somewhere, and whether it has more to do. One that has must soon tell again. */
export type ProgressReport = (part: string, hasMore: boolean) => void;

export interface HealthSummary {
  readonly status: 'ok' | 'degraded' | 'failing';
  readonly parts: Readonly<Record<string, string>>;
}

export function jobPart(name: string): string {
  return `job ${name}`;
}

/** A job that cannot commit or is stuck is `failing`. Any other trouble, such as one venue being down, is `degraded`. */
export class Health {
  private readonly problems = new Map<string, string | undefined>();
  /** Undefined for a part that has caught up. */
  private readonly work = new Map<string, { sinceMs: number; progressMs: number } | undefined>();

  constructor(
    private readonly stuckMs: number,
    private readonly nowMs: () => number = () => performance.now(),
  ) {}

  readonly report: HealthReport = (part, problem) => void this.problems.set(part, problem);

  readonly progress: ProgressReport = (part, hasMore) => {
    const progressMs = this.nowMs();
    const sinceMs = this.work.get(part)?.sinceMs ?? progressMs;
    this.work.set(part, hasMore ? { sinceMs, progressMs } : undefined);
  };

  /** How long the part has had more to do. Undefined if the process has no such part. */
  behindMs(part: string): number | undefined {
    const nowMs = this.nowMs();
    return this.work.has(part) ? nowMs - (this.work.get(part)?.sinceMs ?? nowMs) : undefined;
  }

  summary(): HealthSummary {
    const parts = new Map(this.problems);
    for (const [part, work] of this.work) {
      const stillMs = work === undefined ? 0 : this.nowMs() - work.progressMs;
      const stuck = `stuck: no progress for ${Math.round(stillMs / 1000)} s (stuck_after)`;
      parts.set(part, parts.get(part) ?? (stillMs > this.stuckMs ? stuck : undefined));
    }
    const troubled = [...parts].filter(([, problem]) => problem !== undefined);
    const status = troubled.some(([part]) => part.startsWith(jobPart('')))
      ? 'failing'
      : troubled.length > 0
        ? 'degraded'
        : 'ok';
    return {
      status,
      parts: Object.fromEntries([...parts].map(([part, problem]) => [part, redact(problem ?? 'ok')])),
    };
  }
}
