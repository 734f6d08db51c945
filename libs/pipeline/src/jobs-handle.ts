import { Worker } from 'node:worker_threads';
import type { Monitor, Settings } from '@tickberg/runtime';
import { TickbergError, type Message } from '@tickberg/schema';
import { THREAD_PART, type FromJobs, type JobsThreadData, type ToJobs } from './jobs-protocol';

/** Half of V8's default, which a busy thread always grows to. Rows live in typed arrays, outside it. */
const YOUNG_GENERATION_MB = 24;

/** The main thread's end of the thread that runs `serveJobs`. */
export class JobsHandle {
  /** Resolves when the jobs have stopped as asked, and rejects if one cannot go on. */
  readonly done: Promise<void>;
  private readonly worker: Worker;
  private delivery: { resolve: () => void; reject: (error: Error) => void } | undefined;
  private failure: Error | undefined;

  constructor(workerUrl: URL, settings: Settings, { report, progress, onCommit }: Monitor) {
    const workerData: JobsThreadData = { settings, isTerminal: process.stderr.isTTY };
    this.worker = new Worker(workerUrl, {
      workerData,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    progress(THREAD_PART, true);
    this.done = new Promise((resolve, reject) => {
      const fail = (error: Error): void => {
        this.failure = error;
        this.delivery?.reject(error);
        reject(error);
      };
      this.worker.on('error', fail).on('message', (message: FromJobs) => {
        if (message.kind === 'log') process.stderr.write(message.line);
        else if (message.kind === 'health') report(message.part, message.problem);
        else if (message.kind === 'progress') progress(message.part, message.hasMore);
        else if (message.kind === 'commit') onCommit(message.attempt);
        else if (message.kind === 'delivered') this.delivery?.resolve();
        else if (message.kind === 'undelivered')
          this.delivery?.reject(
            new TickbergError(message.retryable ? 'unavailable' : 'integrity', message.message),
          );
        else if (message.kind === 'failed') fail(new TickbergError('integrity', message.message));
        else resolve();
      });
    });
  }

  /** Resolves when bronze has committed them. */
  deliver(exchange: string, messages: readonly Message[]): Promise<void> {
    if (this.failure !== undefined) return Promise.reject(this.failure);
    this.send({ kind: 'deliver', exchange, messages });
    return new Promise((resolve, reject) => (this.delivery = { resolve, reject }));
  }

  stop(): void {
    this.send({ kind: 'stop' });
  }

  async terminate(): Promise<void> {
    await this.worker.terminate();
  }

  private send(message: ToJobs): void {
    this.worker.postMessage(message);
  }
}
