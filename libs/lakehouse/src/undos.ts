import type { Table } from '@tickberg/iceberg';
import { silverTable } from '@tickberg/schema';
import { nextBatch } from './batches';
import type { Period } from './ids/ledger';
import type { Lakehouse } from './lakehouse';
import { commitStep } from './step';

/** Rival copies are kept apart by the position, so a silver table needs one writer id. */
export const SILVER_WRITER_ID = 0;

const UNDOS_KEY = 'tickberg.undos';

/**
 * An order to take a source out of gold. It is one of silver's batches, with no rows, so the gold job carries it out
 * after all that came before it and before all that follows, whichever copy of the job that is.
 */
export interface Undo {
  readonly batchNo: number;
  readonly sourceId: string;
  /** When it was ordered. Gold's receipt for it has this key. */
  readonly micros: number;
  /** It covers what came into bronze up to this time. A later import of the same file is another matter. */
  readonly untilMicros: number;
  /** Where the source had trades in gold, if it had any. */
  readonly held?: Period & { readonly symbols: readonly string[] };
}

/** Every undo of a venue, oldest first. */
export function undosOf(silver: Table | undefined): Undo[] {
  return JSON.parse(silver?.property(UNDOS_KEY) ?? '[]') as Undo[];
}

export function isUndone(undos: readonly Undo[], sourceId: string, arrivalMicros: number): boolean {
  return undos.some((undo) => undo.sourceId === sourceId && arrivalMicros <= undo.untilMicros);
}

export async function orderUndo(
  lakehouse: Lakehouse,
  exchange: string,
  undo: Omit<Undo, 'batchNo'>,
): Promise<void> {
  for (;;) {
    const silver = await lakehouse.open(silverTable(exchange));
    const { batchNo, state } = nextBatch(silver, SILVER_WRITER_ID);
    const undos = JSON.stringify([...undosOf(silver), { batchNo, ...undo }]);
    if ((await commitStep(silver, { state: { ...state, [UNDOS_KEY]: undos } })) !== undefined) return;
  }
}
