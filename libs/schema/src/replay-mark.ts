import type { RecordContext } from './bronze';
import type { Quality } from './quality';

/** In the context of a bronze row that a replay appended, under the key `replay`. */
export interface ReplayMark {
  /** When the replay began, which is also the row's `ingestion_timestamp`. */
  readonly micros: number;
  /** When the bytes first arrived. */
  readonly arrivalMicros: number;
  /** The replay's own, so that the outcome is the same whichever copy of the silver job takes the row. */
  readonly quality: Quality;
  /** How many of the venue's undos the replay took account of. */
  readonly undoCount: number;
  /** The row is one record out of the bronze row at its offset, and not all of that row. */
  readonly isPart?: boolean;
}

export interface StoredContext {
  readonly context: RecordContext;
  readonly replay: ReplayMark | undefined;
}

/** What a `context` column holds, or undefined if that is not JSON. */
export function parseContext(text: string | null): StoredContext | undefined {
  try {
    const parsed = JSON.parse(text === null || text === '' ? '{}' : text) as object;
    const { replay, ...context }: RecordContext & { replay?: ReplayMark | null } = { ...parsed };
    return { context, replay: replay ?? undefined };
  } catch {
    return undefined;
  }
}

export function markedContext(context: RecordContext, replay: ReplayMark): string {
  return JSON.stringify({ ...context, replay });
}

/** What the records of one bronze row have in common, and those of its file under another symbol have not. */
export function sharedContext(context: RecordContext): string {
  return JSON.stringify({ ...context, line: undefined, repeat: undefined, isCut: undefined });
}
