import { isIcebergError, type Catalog } from '@tickberg/iceberg';

/** One attempt to commit, as the catalog answered it. */
export interface CommitAttempt {
  readonly table: string;
  readonly seconds: number;
  readonly outcome: 'committed' | 'conflict' | 'failed';
}

/** From now on, the catalog tells of each of its commits. */
export function observeCommits(catalog: Catalog, onCommit: (attempt: CommitAttempt) => void): void {
  const commitTable = catalog.commitTable.bind(catalog);
  catalog.commitTable = async (table, ...rest) => {
    const startedMs = performance.now();
    let outcome: CommitAttempt['outcome'] = 'committed';
    try {
      return await commitTable(table, ...rest);
    } catch (error) {
      outcome = isIcebergError(error, 'conflict') ? 'conflict' : 'failed';
      throw error;
    } finally {
      onCommit({ table: table.name, seconds: (performance.now() - startedMs) / 1000, outcome });
    }
  };
}
