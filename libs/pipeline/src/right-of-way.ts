import type { Clock } from '@tickberg/runtime';

/** Background work that has waited this long in vain then runs for as long, so it always has half of the time. */
const TURN_MS = 1000;
const POLL_MS = 10;

/**
 * Lets urgent work have the thread. A commit is hundreds of turns of the event loop, and without this each of them
 * would wait for a batch of a compaction.
 */
export class RightOfWay {
  private urgentCount = 0;
  private ownTurnUntilMs = -Infinity;

  constructor(private readonly clock: Clock) {}

  async urgently<Result>(work: () => Promise<Result>): Promise<Result> {
    this.urgentCount++;
    return work().finally(() => this.urgentCount--);
  }

  /** For background work to await between its batches. */
  async giveWay(): Promise<void> {
    const { clock } = this;
    // Work that is due can begin only in a turn of the event loop.
    await clock.sleep(0);
    const startMs = clock.nowMs();
    while (this.urgentCount > 0 && clock.nowMs() >= this.ownTurnUntilMs) {
      await clock.sleep(POLL_MS);
      if (clock.nowMs() - startMs >= TURN_MS) this.ownTurnUntilMs = clock.nowMs() + TURN_MS;
    }
  }
}
