import { createHash } from 'node:crypto';
import type { Properties } from '@tickberg/iceberg';
import type { LogEntry } from '@tickberg/transport';

/** How far a partition has been read. A property of the bronze table holds it as `offset:fingerprint`. */
export interface Bookmark {
  /** The next to read. */
  readonly offset: number;
  /** Of the entry just before it. A topic that was made again has another there. */
  readonly fingerprint?: string;
}

export function bookmarkProperty(topic: string, partition: number | ''): string {
  return `tickberg.kafka.${topic}/${partition}`;
}

export function bookmarkText({ offset, fingerprint }: Bookmark): string {
  return fingerprint === undefined ? String(offset) : `${offset}:${fingerprint}`;
}

/** By partition. */
export function bookmarksIn(properties: Properties, topic: string): Map<number, Bookmark> {
  const prefix = bookmarkProperty(topic, '');
  const bookmarks = new Map<number, Bookmark>();
  for (const [property, text] of Object.entries(properties)) {
    if (!property.startsWith(prefix)) continue;
    const [offset, fingerprint] = text.split(':');
    bookmarks.set(Number(property.slice(prefix.length)), { offset: Number(offset), fingerprint });
  }
  return bookmarks;
}

export function bookmarkAfter({ offset, timestampMs, key, value }: LogEntry): Bookmark {
  const hash = createHash('sha256')
    .update(`${timestampMs} `)
    .update(key ?? '')
    .update(value ?? '');
  return { offset: offset + 1, fingerprint: hash.digest('hex').slice(0, 16) };
}
