import { groupBy } from '@tickberg/iceberg';
import {
  Bell,
  jobPart,
  Pulse,
  runOnTrigger,
  type HealthReport,
  type ProgressReport,
  type StepResult,
} from '@tickberg/runtime';
import type { Destination, Message } from '@tickberg/schema';
import type { Surroundings } from './venue';

/** What a queued message costs besides its bytes. */
const OVERHEAD_BYTES = 300;

/** Where messages that have been fetched can wait their turn. */
export interface PatientOutlet {
  put(message: Message): Promise<void>;
}

/** The bounded queue between the venues and what stores their messages. One delivery is in flight at a time. */
export class Outlet implements PatientOutlet {
  private queue: Message[] = [];
  private queuedBytes = 0;
  private dropped = 0;
  private readonly bell = new Bell();

  constructor(
    private readonly destination: Destination,
    private readonly maxQueuedBytes: number,
    private readonly surroundings: Surroundings,
  ) {}

  /** A socket cannot wait. When the queue is full its frame is dropped, and repair fetches those trades later. */
  offer(message: Message): boolean {
    const hasRoom = this.queuedBytes < this.maxQueuedBytes;
    if (hasRoom) this.enqueue(message);
    else if (this.dropped++ === 0)
      this.surroundings.log.warn('the queue is full, so frames are dropped; gap repair will fetch them');
    return hasRoom;
  }

  /** Waits for room, and leaves half the queue to the sockets. */
  async put(message: Message): Promise<void> {
    const { clock, signal } = this.surroundings;
    while (this.queuedBytes >= this.maxQueuedBytes / 2 && !signal.aborted) await clock.sleep(50, signal);
    this.enqueue(message);
  }

  /** Resolves when all that is queued now has been delivered, and fails if the signal aborts first. */
  async delivered(): Promise<void> {
    const { clock, signal } = this.surroundings;
    // The queue keeps its order, so these have all gone once its first is a later one.
    for (const waiting = new Set(this.queue); waiting.has(this.queue[0]); await clock.sleep(200, signal))
      signal.throwIfAborted();
  }

  /** Delivers on a timer until the signal aborts, and keeps what it cannot deliver yet. */
  run(report: HealthReport, progress: ProgressReport, givesUp: boolean): Promise<void> {
    const { name, flushMs: triggerMs } = this.destination;
    return runOnTrigger(new Pulse(jobPart(name), progress).around({ step: () => this.deliverBatch() }), {
      ...this.surroundings,
      part: jobPart(name),
      triggerMs,
      report,
      bell: this.bell,
      givesUp,
    });
  }

  /** Delivers what is left. Not while `run` is running. */
  async flush(): Promise<void> {
    while (this.queue.length > 0) await this.deliverBatch();
  }

  private enqueue(message: Message): void {
    this.queue.push(message);
    this.queuedBytes += sizeOf(message);
    if (this.queuedBytes >= Math.min(this.destination.maxBatchBytes, this.maxQueuedBytes / 2))
      this.bell.ring();
  }

  private async deliverBatch(): Promise<StepResult> {
    let count = 0;
    for (let bytes = 0; count < this.queue.length && bytes < this.destination.maxBatchBytes;)
      bytes += sizeOf(this.queue[count++]);
    const hasMore = count < this.queue.length;
    for (const [exchange, messages] of groupBy(this.queue.slice(0, count), (message) => message.exchange)) {
      await this.destination.deliver(exchange, messages);
      // A message leaves the queue only once it is acknowledged. Those of a venue that went first are its first.
      let left = messages.length;
      this.queue = this.queue.filter((message) => message.exchange !== exchange || left-- <= 0);
      this.queuedBytes -= messages.reduce((sum, message) => sum + sizeOf(message), 0);
    }
    if (this.dropped > 0) this.surroundings.log.warn({ dropped: this.dropped }, 'the queue has room again');
    this.dropped = 0;
    return { hasMore };
  }
}

function sizeOf({ bytes }: Message): number {
  return bytes.length + OVERHEAD_BYTES;
}
