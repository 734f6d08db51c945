import type { Clock } from './clock';

/** Wakes a sleeper early. A ring that nobody is waiting for ends the next wait at once. */
export class Bell {
  private hasRung = false;
  private sleeper: AbortController | undefined;

  ring(): void {
    this.hasRung = true;
    this.sleeper?.abort();
  }

  /** For one sleeper at a time. */
  async wait(clock: Clock, ms: number, signal: AbortSignal): Promise<void> {
    if (!this.hasRung && !signal.aborted) {
      // `AbortSignal.any` would keep each of these alive for as long as the signal lives.
      const sleeper = (this.sleeper = new AbortController());
      const wake = (): void => sleeper.abort();
      signal.addEventListener('abort', wake);
      await clock.sleep(ms, sleeper.signal);
      signal.removeEventListener('abort', wake);
    }
    this.hasRung = false;
  }
}
