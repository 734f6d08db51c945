import type { Budget } from '@tickberg/exchanges';
import type { Clock } from '@tickberg/runtime';

/** A token bucket. Callers are served in the order that they ask. */
export class RateLimiter {
  /** When the bucket would be full again. */
  private fullAtMs = 0;
  private pausedUntilMs = 0;

  constructor(
    private readonly budget: Budget,
    private readonly clock: Clock,
  ) {}

  async take(weight: number, signal: AbortSignal): Promise<void> {
    const { clock, budget } = this;
    const msEach = 1000 / budget.perSecond;
    // A pause may begin while we wait, and then we queue again behind it.
    do {
      if (this.pausedUntilMs > clock.nowMs()) await clock.sleep(this.pausedUntilMs - clock.nowMs(), signal);
      this.fullAtMs = Math.max(this.fullAtMs, clock.nowMs()) + weight * msEach;
      const waitMs = this.fullAtMs - budget.burst * msEach - clock.nowMs();
      if (waitMs > 0) await clock.sleep(waitMs, signal);
    } while (this.pausedUntilMs > clock.nowMs() && !signal.aborted);
  }

  pause(ms: number): void {
    this.pausedUntilMs = Math.max(this.pausedUntilMs, this.clock.nowMs() + ms);
  }
}
