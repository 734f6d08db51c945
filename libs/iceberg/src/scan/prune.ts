import { decodeBound } from '../spec/bounds';
import { stringifyExactJson } from '../spec/json';
import { statistic, type DataFile, type ManifestFile } from '../spec/manifest';
import { orderedTransform, partitionType } from '../spec/partition';
import { isDecimal, type Field, type FieldType, type Scalar } from '../spec/schema';
import type { Table } from '../table';
import { conditionsOf, overlapsAny, rangesOf, type Condition, type Filter, type Range } from './filter';

interface PartitionCondition {
  readonly index: number;
  readonly type: FieldType;
  readonly ranges: readonly Range[];
}

/** Rules out manifests and files that cannot hold a row that passes the filter. */
export class Pruner {
  private readonly columns: readonly Condition[];
  private readonly bySpec = new Map<number, PartitionCondition[]>();

  constructor(
    private readonly table: Table,
    filter: Filter,
  ) {
    this.columns = conditionsOf(filter, (name) => table.field(name));
  }

  manifestMayMatch(manifest: ManifestFile): boolean {
    const { manifestRanges } = this.table.warehouse;
    return (
      this.partitionConditions(manifest.partition_spec_id).every(({ index, type, ranges }) => {
        const summary = manifest.partitions?.[index];
        return overlapsAny(ranges, decoded(type, summary?.lower_bound), decoded(type, summary?.upper_bound));
      }) &&
      this.columns.every(({ field, ranges }) => {
        const [lower, upper] = manifestRanges.get(rangeKey(manifest, field)) ?? [];
        return overlapsAny(ranges, lower, upper);
      })
    );
  }

  /**
   * Notes the range of the filter's whole-number columns over a data manifest's files. Its partition summary
   * tells only the hour, and a job that asks for the last minute at every trigger need not open it again.
   */
  remember(manifest: ManifestFile, files: readonly DataFile[]): void {
    const { manifestRanges } = this.table.warehouse;
    for (const { field } of this.columns) {
      if (field.type === 'string' || manifestRanges.get(rangeKey(manifest, field)) !== undefined) continue;
      const bounds = files.flatMap((file) => columnBounds(file, field));
      if (!bounds.every((bound) => typeof bound === 'number')) continue;
      const sorted = Float64Array.from(bounds).sort();
      manifestRanges.set(rangeKey(manifest, field), [sorted[0], sorted[sorted.length - 1]], 1);
    }
  }

  /** Equal for filters that allow the same partitions of a spec, and undefined for one that allows all. */
  partitionsKey(specId: number): string | undefined {
    const conditions = this.partitionConditions(specId);
    return conditions.length === 0 ? undefined : stringifyExactJson(conditions);
  }

  partitionMayMatch(file: DataFile): boolean {
    return this.partitionConditions(file.spec_id).every(({ index, ranges }) => {
      const value = file.partition[index];
      return value !== null && overlapsAny(ranges, value, value);
    });
  }

  fileMayMatch(file: DataFile): boolean {
    return (
      this.partitionMayMatch(file) &&
      this.columns.every(({ field, ranges }) => {
        if (statistic(file.null_value_counts, field) === file.record_count) return false;
        return overlapsAny(ranges, ...columnBounds(file, field));
      })
    );
  }

  private partitionConditions(specId: number): PartitionCondition[] {
    const { table } = this;
    const conditions =
      this.bySpec.get(specId) ??
      table.spec(specId).fields.flatMap((field, index) => {
        const source = this.columns.find((column) => column.field.id === field['source-id']);
        // A decimal partition value is still Avro's bytes. The file's bounds prune just as well.
        if (source === undefined || isDecimal(source.field.type)) return [];
        const transform = orderedTransform(field.transform, source.field.type);
        if (transform === undefined) return [];
        const end = (value: Scalar | undefined): Scalar | undefined =>
          value === undefined ? value : transform(value);
        const ranges = source.ranges.map(({ min, max }) => ({ min: end(min), max: end(max) }));
        return [{ index, type: partitionType(field, table.schema), ranges }];
      });
    this.bySpec.set(specId, conditions);
    return conditions;
  }
}

function rangeKey(manifest: ManifestFile, field: Field): string {
  return `${manifest.manifest_path}#${field.id}`;
}

/** The least and greatest value that a file may hold in a column, where its writer said. */
export function columnBounds(
  file: DataFile,
  field: Field,
): [lower: Scalar | undefined, upper: Scalar | undefined] {
  return [
    decoded(field.type, statistic(file.lower_bounds, field)),
    decoded(field.type, statistic(file.upper_bounds, field)),
  ];
}

/** Whether a manifest may list files of the partition that this one is in. */
export function mayListPartitionOf(table: Table, manifest: ManifestFile, file: DataFile): boolean {
  if (manifest.partition_spec_id !== file.spec_id) return false;
  return table.spec(file.spec_id).fields.every((field, index) => {
    const value = file.partition[index];
    const hasSource = table.schema.fields.some(({ id }) => id === field['source-id']);
    if (value === null || typeof value === 'object' || !hasSource) return true;
    const type = partitionType(field, table.schema);
    const { lower_bound: lower, upper_bound: upper } = manifest.partitions?.[index] ?? {};
    return overlapsAny(rangesOf([value]), decoded(type, lower), decoded(type, upper));
  });
}

function decoded(type: FieldType, bytes: Buffer | null | undefined): Scalar | undefined {
  return bytes ? decodeBound(type, bytes) : undefined;
}
