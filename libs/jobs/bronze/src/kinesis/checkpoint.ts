import { formatTime } from '@tickberg/schema';
import type { Page, Shard, Stream, StreamReader } from '@tickberg/transport';

/** How far one shard has been read. */
export interface Place {
  /** Of the last record read. It has 56 digits, so it stays text. */
  readonly sequence?: string;
  readonly arrivalMs?: number;
  /**
   * Nothing unread arrived before this time. Sequence numbers have gaps, and Kinesis passes silently over what it has
   * removed, so only a time can show a loss. Left out until the first read of a stream, and after a loss.
   */
  readonly readToMs?: number;
  /** It is closed, and read to its end. */
  readonly isDone?: boolean;
}

export type Places = Readonly<Partial<Record<string, Place>>>;

/** How far a stream has been read. One property of the bronze table holds it, so shards that expire leave nothing. */
export interface Checkpoint {
  /** A stream that was made again has another. */
  readonly createdMs: number;
  readonly retentionMs: number;
  /** The next row's `offset`. It counts the stream's records, since no column could hold a sequence number. */
  readonly offset: number;
  readonly places: Places;
}

export interface Resumed {
  readonly places: Places;
  /** Why the checkpoint could not be followed. The places are then at the start of what is left. */
  readonly losses: readonly string[];
}

export function checkpointProperty(stream: string): string {
  return `tickberg.kinesis.${stream}`;
}

/** The places to go on from in the stream as it now is: none in a shard that has expired, or that waits for a parent. */
export async function resume(
  reader: Pick<StreamReader, 'name' | 'has'>,
  stream: Stream,
  stored: Checkpoint | undefined,
  nowMs: number,
): Promise<Resumed> {
  if (stored === undefined || stored.createdMs !== stream.createdMs) {
    const remade = `The Kinesis stream ${reader.name} was made again, and the old one may have had unread records`;
    return { places: readyShards(stream, {}), losses: stored === undefined ? [] : [remade] };
  }
  // Making the retention longer brings nothing back.
  const horizonMs = nowMs - Math.min(stored.retentionMs, stream.retentionMs);
  const isWhole = async (id: string, { sequence, readToMs = Infinity, isDone }: Place): Promise<boolean> =>
    isDone === true ||
    Math.max(readToMs, stream.createdMs) >= horizonMs ||
    (sequence !== undefined && reader.has(id, sequence));
  const places: Record<string, Place> = {};
  const losses: string[] = [];
  for (const [id, place = {}] of Object.entries({
    ...stored.places,
    ...readyShards(stream, stored.places),
  })) {
    const shard = `Shard ${id} of the Kinesis stream ${reader.name}`;
    const { sequence, readToMs } = place;
    if (!stream.shards.some((each) => each.id === id)) {
      if (place.isDone !== true) losses.push(`${shard} expired before bronze had read to its end`);
    } else if (await isWhole(id, place)) {
      // A time from a clock that was ahead must not put off the next read.
      places[id] = { ...place, readToMs: readToMs && Math.min(readToMs, nowMs) };
    } else {
      const time = formatTime((readToMs ?? 0) * 1000);
      losses.push(`${shard} was read up to ${time}, and its retention has passed that time`);
      places[id] = { sequence };
    }
  }
  return { places, losses };
}

export function placeAfter(place: Place, { records, readToMs, isLast }: Page): Place {
  const { sequence, arrivalMs } = records.at(-1) ?? place;
  // Its children start from the time at which it closed, which may be long before now.
  const reachedMs = isLast ? records.at(-1)?.arrivalMs : readToMs;
  return {
    sequence,
    arrivalMs,
    readToMs: reachedMs === undefined ? place.readToMs : Math.max(reachedMs, place.readToMs ?? 0),
    ...(isLast && { isDone: true }),
  };
}

/** First places for the shards that have none, and whose parents are read to their ends or have expired. */
export function readyShards({ shards }: Stream, places: Places): Places {
  const unfinished = new Set(
    shards.filter((shard) => !isExhausted(shard, places[shard.id])).map(({ id }) => id),
  );
  const ready = shards.filter(
    ({ id, parents }) => !(id in places) && !parents.some((each) => unfinished.has(each)),
  );
  const timesOf = (ids: readonly string[]): number[] => ids.flatMap((id) => places[id]?.readToMs ?? []);
  return Object.fromEntries(
    ready.map(({ id, parents }) => {
      // It began after its parents' last records. If they came and went unseen, any shard may be its ancestor.
      const readToMs = parents.some((parent) => parent in places)
        ? Math.max(...timesOf(parents))
        : Math.min(...timesOf(Object.keys(places)));
      return [id, Number.isFinite(readToMs) ? { readToMs } : {}];
    }),
  );
}

function isExhausted({ lastSequence }: Shard, place: Place | undefined): boolean {
  if (place === undefined) return false;
  return place.isDone === true || (lastSequence !== undefined && BigInt(place.sequence ?? 0) >= lastSequence);
}
