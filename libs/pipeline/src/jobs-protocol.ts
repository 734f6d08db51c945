import { jobPart, type CommitAttempt, type Settings } from '@tickberg/runtime';
import type { Message } from '@tickberg/schema';

// What passes between `run`'s main thread and the thread of its jobs.

/** The thread itself in `/health`. It always has more to do, so it is stuck when its heartbeat stops. */
export const THREAD_PART: string = jobPart('thread');

export interface JobsThreadData {
  readonly settings: Settings;
  readonly isTerminal: boolean;
}

export type ToJobs =
  | { readonly kind: 'deliver'; readonly exchange: string; readonly messages: readonly Message[] }
  /** Take what is in bronze to the candles, and end. */
  | { readonly kind: 'stop' };

export type FromJobs =
  | { readonly kind: 'delivered' }
  | { readonly kind: 'undelivered'; readonly message: string; readonly retryable: boolean }
  | { readonly kind: 'log'; readonly line: string }
  | { readonly kind: 'health'; readonly part: string; readonly problem: string | undefined }
  | { readonly kind: 'progress'; readonly part: string; readonly hasMore: boolean }
  | { readonly kind: 'commit'; readonly attempt: CommitAttempt }
  | { readonly kind: 'stopped' }
  | { readonly kind: 'failed'; readonly message: string };
