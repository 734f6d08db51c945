import { nowMicros } from '../time';
import type { Market } from './market';
import type { OrderFlow } from './order-flow';

const BATCH_MS = 10;
const MAX_SLEEP_MS = 1000;
/** A longer wait means the process was suspended. It counts as a pause, so no flood follows. */
const MAX_CATCH_UP_MS = 5000;

/** Keeps market time, and runs every market's orders from one timer that sleeps until one is due. */
export class Pacer {
  private marketMs = 0;
  private readAtMs = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly flows: readonly OrderFlow[],
    private readonly publish: (market: Market, start: number) => void,
  ) {}

  resume(): void {
    if (this.timer !== undefined) return;
    this.readAtMs = performance.now();
    this.sleep();
  }

  pause(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  emit(market: Market, count: number): void {
    const start = market.tape.length;
    this.flows.find((flow) => flow.market === market)?.emit(count, this.marketMs, nowMicros());
    this.publish(market, start);
  }

  private sleep(): void {
    const dueMs = this.flows.reduce((soonest, flow) => Math.min(soonest, flow.dueMs), Infinity);
    const waitMs = Math.min(MAX_SLEEP_MS, Math.max(BATCH_MS, Math.ceil(dueMs - this.marketMs)));
    this.timer = setTimeout(() => this.wake(), waitMs);
  }

  private wake(): void {
    const nowMs = performance.now();
    this.marketMs += Math.min(nowMs - this.readAtMs, MAX_CATCH_UP_MS);
    this.readAtMs = nowMs;
    for (const flow of this.flows) {
      const start = flow.market.tape.length;
      flow.advance(this.marketMs, nowMicros());
      if (flow.market.tape.length > start) this.publish(flow.market, start);
    }
    this.sleep();
  }
}
