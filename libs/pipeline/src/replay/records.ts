import type { BronzeRecord, RecordContext } from '@tickberg/schema';

/** Stored bytes that are to go through the layers again. */
export interface StoredRecord extends Omit<BronzeRecord, 'context'> {
  readonly context: RecordContext;
  readonly arrivalMicros: number;
}

/** Silver takes them in one step. */
export interface RecordGroup {
  readonly records: readonly StoredRecord[];
  /** Whether each is one record out of a bronze row, and not a whole row. */
  readonly areParts: boolean;
}

/** What to take of one venue. */
export interface Selection {
  readonly exchange: string;
  readonly sourceId?: string | undefined;
  /** By the time of arrival. `toMicros` is exclusive. */
  readonly fromMicros?: number | undefined;
  readonly toMicros?: number | undefined;
  /** Hears how much of it has been read, from 0 to 1. */
  readonly onProgress?: ((fraction: number) => void) | undefined;
}

export function arrivalRange({ fromMicros, toMicros }: Selection): { min?: number; max?: number } {
  return { min: fromMicros, max: toMicros === undefined ? undefined : toMicros - 1 };
}
