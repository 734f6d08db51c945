import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';

interface Appointment {
  readonly dueMs: number;
  readonly keep: () => void;
}

/** Simulated time. Nothing else is waited for in a history, so what happens next depends on the seed alone. */
export class Timeline {
  private readonly agenda: Appointment[] = [];
  private readonly digest = createHash('sha256');

  constructor(
    private timeMs: number,
    private readonly print?: (line: string) => void,
  ) {}

  readonly nowMs = (): number => this.timeMs;

  after(delayMs: number): Promise<void> {
    const dueMs = this.timeMs + delayMs;
    return new Promise((keep) => {
      this.agenda.splice(this.agenda.findLastIndex((other) => other.dueMs <= dueMs) + 1, 0, { dueMs, keep });
    });
  }

  /** Lets time pass, with everything that falls due in it. */
  async pass(durationMs: number): Promise<void> {
    const endMs = this.timeMs + durationMs;
    for (await setImmediate(); (this.agenda.at(0)?.dueMs ?? Infinity) <= endMs; await setImmediate()) {
      const [{ dueMs, keep }] = this.agenda.splice(0, 1);
      this.timeMs = dueMs;
      keep();
    }
    this.timeMs = endMs;
  }

  note(event: string): void {
    this.digest.update(`${this.timeMs} ${event}\n`);
    this.print?.(`${new Date(this.timeMs).toISOString()} ${event}`);
  }

  /** Equal for two histories only if every event was. */
  fingerprint(): string {
    return this.digest.copy().digest('hex').slice(0, 16);
  }
}
