import type { Batch } from '../columns/column';
import { encodeBound, shortenLowerBound, shortenUpperBound } from '../spec/bounds';
import type { ByColumn, ColumnStatistics } from '../spec/manifest';
import { isList, type Field, type Scalar } from '../spec/schema';
import { chooseEncoding } from './write/encodings';
import { nullCountOf, withLevels } from './write/levels';
import { elementTypeOf } from './write/schema';

export type Extremes = readonly [least: Scalar, greatest: Scalar];

export interface ColumnSummary {
  readonly nullCount: number;
  /** Absent for binary, and where there are no values. */
  readonly extremes?: Extremes | undefined;
}

/** What a manifest would say of the batch as a file. */
export function statisticsOf(batch: Batch, fields: readonly Field[]): ColumnStatistics {
  const summaries = fields.map((field) => {
    const leveled = withLevels(batch.columns[field.name], field);
    const { extremes } = chooseEncoding(leveled.values, elementTypeOf(field.type), field.name);
    return { nullCount: nullCountOf(leveled), extremes };
  });
  return manifestStatistics(fields, summaries, batch.length);
}

/** From a summary of each field. */
export function manifestStatistics(
  fields: readonly Field[],
  summaries: readonly ColumnSummary[],
  rowCount: number,
): ColumnStatistics {
  const measured = fields.flatMap(({ id, type }, index) =>
    isList(type) ? [] : [{ key: id, type, ...summaries[index] }],
  );
  const bounds = (side: 0 | 1, shorten: (text: string) => string | undefined): ByColumn<Buffer> =>
    measured.flatMap(({ key, type, extremes }) => {
      if (extremes === undefined || type === 'float' || type === 'double') return [];
      const extreme = extremes[side];
      const bound = typeof extreme === 'string' ? shorten(extreme) : extreme;
      return bound === undefined ? [] : [{ key, value: encodeBound(type, bound) }];
    });
  return {
    value_counts: measured.map(({ key }) => ({ key, value: rowCount })),
    null_value_counts: measured.map(({ key, nullCount }) => ({ key, value: nullCount })),
    lower_bounds: bounds(0, shortenLowerBound),
    upper_bounds: bounds(1, shortenUpperBound),
  };
}
