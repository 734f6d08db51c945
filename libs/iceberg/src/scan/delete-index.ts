import { groupBy } from '../group-by';
import { referencedPath } from '../spec/delete-file';
import { stringifyExactJson } from '../spec/json';
import { Content, statistic, type DataFile, type ManifestEntry } from '../spec/manifest';
import { canonicalPath } from '../storage/path';
import type { Table } from '../table';
import { overlapsAny } from './filter';
import { columnBounds } from './prune';

const WHOLE_TABLE = '*';

/** Finds the delete files that apply to a data file, by the spec's rules for scan planning. */
export class DeleteIndex {
  private readonly byScope: Map<string, ManifestEntry[]>;

  constructor(
    private readonly table: Table,
    entries: readonly ManifestEntry[],
  ) {
    this.byScope = groupBy(entries, ({ data_file: file }) => scopeOf(table, file));
  }

  deletesFor(file: DataFile, sequenceNumber: number): DataFile[] {
    if (this.byScope.size === 0) return [];
    return [canonicalPath(file.file_path), partitionKey(file), WHOLE_TABLE]
      .flatMap((scope) => this.byScope.get(scope) ?? [])
      .filter(({ data_file: deletes, sequence_number: deletedAt }) =>
        // A commit may delete its own rows by position, but its equality deletes spare them.
        deletes.content === Content.positionDeletes
          ? deletedAt >= sequenceNumber
          : deletedAt > sequenceNumber && this.mayShareValues(deletes, file),
      )
      .map(({ data_file: deletes }) => deletes);
  }

  private mayShareValues(deletes: DataFile, file: DataFile): boolean {
    return this.table.schema.fields.every((field) => {
      // Null equals null here, and lies outside all bounds.
      if (!deletes.equality_ids?.includes(field.id) || statistic(deletes.null_value_counts, field) !== 0)
        return true;
      const [min, max] = columnBounds(deletes, field);
      return overlapsAny([{ min, max }], ...columnBounds(file, field));
    });
  }
}

/** Equality deletes under a spec without partitions apply in every partition of every spec. */
export function appliesEverywhere(table: Table, deletes: DataFile): boolean {
  return (
    deletes.content === Content.equalityDeletes &&
    table.spec(deletes.spec_id).fields.every(({ transform }) => transform === 'void')
  );
}

function scopeOf(table: Table, deletes: DataFile): string {
  const path = referencedPath(deletes);
  if (path !== undefined) return canonicalPath(table.resolve(path));
  return appliesEverywhere(table, deletes) ? WHOLE_TABLE : partitionKey(deletes);
}

/** Equal for the files of one partition. */
export function partitionKey(file: Pick<DataFile, 'spec_id' | 'partition'>): string {
  return stringifyExactJson([file.spec_id, file.partition]);
}
