import { backoffMs } from '@tickberg/runtime';

const FAILURES_TO_OPEN = 8;
const MAX_BACKOFF_MS = 8000;
const OPEN_MS = 30_000;

/** Spaces attempts out after failures. Once it is open, it lets one through each half minute. It never gives up. */
export class CircuitBreaker {
  private failures = 0;

  constructor(private readonly random: () => number = Math.random) {}

  get isOpen(): boolean {
    return this.failures >= FAILURES_TO_OPEN;
  }

  succeed(): void {
    this.failures = 0;
  }

  /** Gives how long to wait before the next attempt. */
  fail(): number {
    this.failures++;
    return backoffMs(this.failures, this.isOpen ? OPEN_MS : MAX_BACKOFF_MS, this.random);
  }
}
