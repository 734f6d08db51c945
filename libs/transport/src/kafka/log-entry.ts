import type { Received } from '../headers';

/** What a partition holds at one offset. */
export interface LogEntry extends Received {
  readonly key: Buffer | null;
  /** False for a transaction's marker, and for a message of one that was aborted. */
  readonly isMessage: boolean;
}

/** As kafkajs decodes it. The old message formats have no headers and no batch. */
export interface FetchedRecord extends Pick<LogEntry, 'key' | 'value'> {
  readonly offset: string | number;
  readonly timestamp?: string | number;
  readonly headers?: LogEntry['headers'];
  readonly isControlRecord?: boolean;
  readonly batchContext?: { readonly producerId: string; readonly inTransaction: boolean };
}

export interface FetchedPartition {
  readonly messages: readonly FetchedRecord[];
  readonly abortedTransactions?: readonly { readonly producerId: string; readonly firstOffset: string }[];
}

/** An aborted transaction runs from its first offset to its producer's next marker. */
export function entriesOf({ messages, abortedTransactions = [] }: FetchedPartition): LogEntry[] {
  const ahead = abortedTransactions.toSorted((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  const aborting = new Set<string | undefined>();
  return messages.map((record) => {
    const { key, value, headers = {}, isControlRecord = false, batchContext } = record;
    const offset = Number(record.offset);
    while (ahead.length > 0 && Number(ahead[ahead.length - 1].firstOffset) <= offset)
      aborting.add(ahead.pop()?.producerId);
    if (isControlRecord) aborting.delete(batchContext?.producerId);
    const isAborted = batchContext?.inTransaction === true && aborting.has(batchContext.producerId);
    const timestampMs = Number(record.timestamp ?? -1);
    return { offset, timestampMs, key, value, headers, isMessage: !isControlRecord && !isAborted };
  });
}
