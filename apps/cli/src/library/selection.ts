import { arrowIpc, type TypedResult } from '@tickberg/query';
import { rethrow } from './errors';
import type { Selection } from './tickberg';

/**
 * Arrow results are read back from IPC by the installed `apache-arrow`, and not made by the bundled copy, so that
 * they are instances of the classes that the program imports.
 */
export function selectionOf<Row>(run: () => Promise<TypedResult>): Selection<Row> {
  return {
    async rows() {
      try {
        const rows: Row[] = [];
        for await (const page of (await run()).pages) for (const row of page) rows.push(row as Row);
        return rows;
      } catch (error) {
        return rethrow(error);
      }
    },
    async arrow() {
      const { tableFromIPC } = await import('apache-arrow');
      const pieces: Uint8Array[] = [];
      for await (const piece of ipcOf(run)) pieces.push(piece);
      return tableFromIPC(pieces);
    },
    async *arrowBatches() {
      const { RecordBatchReader } = await import('apache-arrow');
      const pieces = ipcOf(run);
      try {
        // An empty result has one batch of no rows.
        for await (const batch of await RecordBatchReader.from(pieces)) if (batch.numRows > 0) yield batch;
      } finally {
        await pieces.return();
      }
    },
  };
}

async function* ipcOf(run: () => Promise<TypedResult>): AsyncGenerator<Uint8Array, void> {
  try {
    yield* arrowIpc(await run());
  } catch (error) {
    rethrow(error);
  }
}
