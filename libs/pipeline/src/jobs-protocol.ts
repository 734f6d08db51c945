import type { Settings } from '@tickberg/runtime';
import type { Message } from '@tickberg/schema';

// What passes between `run`'s main thread and the thread of its jobs.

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
  | { readonly kind: 'stopped' }
  | { readonly kind: 'failed'; readonly message: string };
