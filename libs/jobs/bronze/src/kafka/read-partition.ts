import type { Batch } from '@tickberg/iceberg';
import type { LogEntry, PartitionLog, Watermarks } from '@tickberg/transport';
import { OVERHEAD_BYTES } from '../landing';
import { bookmarkAfter, type Bookmark } from './bookmark';

export interface Reading {
  /** The messages of each fetch. */
  readonly parts: Batch[];
  readonly bytes: number;
  readonly bookmark: Bookmark;
  readonly hasMore: boolean;
  /** Why the bookmark could not be followed. The messages are then from the start of what is left. */
  readonly loss: string | undefined;
}

interface Options {
  readonly maxBytes: number;
  readonly untilOffset?: number | undefined;
  /** Called after each fetch, so that the objects of its messages die young. */
  readonly pack: (messages: readonly LogEntry[]) => Promise<Batch>;
}

/** Reads on from a bookmark, until the high watermark or until it has about `maxBytes`. */
export async function readPartition(
  log: PartitionLog,
  topic: string,
  marks: Watermarks,
  stored: Bookmark | undefined,
  { maxBytes, untilOffset = marks.high, pack }: Options,
): Promise<Reading> {
  const fetch = (offset: number): Promise<LogEntry[]> => log.fetch(topic, marks.partition, offset);
  const { loss, ahead = [] } = stored === undefined ? {} : await resume(stored, marks, fetch);
  let bookmark = stored === undefined || loss !== undefined ? { offset: marks.low } : stored;
  const parts: Batch[] = [];
  let bytes = 0;
  for (let entries = ahead; bookmark.offset < Math.min(untilOffset, marks.high); entries = []) {
    if (bytes >= maxBytes) return { parts, bytes, bookmark, hasMore: true, loss };
    if (entries.length === 0) entries = await fetch(bookmark.offset);
    // Compaction can leave the last offsets with nothing at them.
    if (entries.length === 0) break;
    parts.push(await pack(entries.filter(({ isMessage }) => isMessage)));
    for (const { value } of entries) bytes += (value?.length ?? 0) + OVERHEAD_BYTES;
    bookmark = bookmarkAfter(entries[entries.length - 1]);
  }
  return { parts, bytes, bookmark, hasMore: false, loss };
}

/** Checks that the partition is still the one that the bookmark was made in, by reading its last entry again. */
async function resume(
  { offset, fingerprint }: Bookmark,
  { low, high }: Watermarks,
  fetch: (offset: number) => Promise<LogEntry[]>,
): Promise<{ loss?: string; ahead?: LogEntry[] }> {
  if (offset > high)
    return {
      loss: `ends at offset ${high}, but bronze has read to ${offset}: the topic was made again or cut short`,
    };
  if (offset < low)
    return {
      loss: `no longer has offsets ${offset} to ${low - 1}, which were deleted before bronze read them`,
    };
  if (fingerprint === undefined || offset === low) return {};
  const entries = await fetch(offset - 1);
  // If compaction has taken that entry, there is nothing to compare.
  if (entries.at(0)?.offset !== offset - 1) return { ahead: entries };
  if (bookmarkAfter(entries[0]).fingerprint === fingerprint) return { ahead: entries.slice(1) };
  return {
    loss: `has another message at offset ${offset - 1} than the one bronze read: the topic was made again`,
  };
}
