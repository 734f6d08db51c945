import { hasKnownQuote } from '@tickberg/schema';
import type { Grid, Sample } from '../sample';
import { isNumber } from '../spelling/numbers';
import { plainName, type Rows, type Table } from './table';

/** The most that the first lines can score without a header. */
const HEADER_SCORE = 100;

/** A table without a header: the name of each column, and what its cells look like. */
export type Shape = readonly (readonly [name: string, cell: RegExp])[];

/** Each way to find a table in the first lines: under a line of names, by a shape, or by `--map`'s column numbers. */
export function csvTables(sample: Sample, shapes: readonly Shape[]): Table[] {
  const mapped = Object.values(sample.hints.map ?? {}).filter((name) => name !== '');
  const isByNumber = mapped.length > 0 && mapped.every((name) => /^\d+$/.test(name));
  return sample.grids.flatMap((grid) => {
    const { rows } = grid;
    const headed = rows.flatMap((cells, line) =>
      isNames(cells)
        ? [tableOf(sample, grid, cells.map(plainName), line + 1, HEADER_SCORE + cells.length)]
        : [],
    );
    const shaped = shapes.flatMap((shape) => {
      const fitting = rows.filter((cells) => fits(cells, shape));
      const start = rows.findIndex((cells) => cells.some(isNumber));
      // Rows under a header that we do not know may look right and mean something else.
      const isForeign = rows.slice(0, start).some((cells) => isNames(cells) && cells.length >= shape.length);
      if (fitting.length === 0 || isForeign) return [];
      const header = fitting[0].map((_, column) => shape.at(column)?.[0] ?? '');
      return [tableOf(sample, grid, header, start, fitting.length)];
    });
    const start = isByNumber ? rows.findIndex(isLikeTrade) : -1;
    const numbers = rows[start]?.map((_, column) => String(column + 1));
    return [...headed, ...shaped, ...(start < 0 ? [] : [tableOf(sample, grid, numbers, start, 1)])];
  });
}

/** Whether a line can be a header: it has three names, and at most one number. */
export function isNames(cells: readonly string[]): boolean {
  const names = cells.filter((cell) => /^[^\p{L}\p{N}]*\p{L}/u.test(cell));
  return names.length >= 3 && !isLikeTrade(cells);
}

/** It has a price and a quantity at least. */
export function isLikeTrade(cells: readonly string[]): boolean {
  return cells.filter(isNumber).length >= 2;
}

function fits(cells: readonly string[], shape: Shape): boolean {
  return (
    cells.length >= shape.length &&
    cells.every((cell, column) => shape.at(column)?.[1].test(cell) ?? meansNothing(cell))
  );
}

/** Whether a further cell can be ignored. A number, a side or a market would make it another layout. */
function meansNothing(cell: string): boolean {
  return !isNumber(cell) && !hasKnownQuote(cell) && !/^(true|false|b|s|buy|sell|bid|ask)$/i.test(cell);
}

/** `start` is the first line of rows, from 0. */
function tableOf(
  sample: Sample,
  { delimiter, rows }: Grid,
  names: string[],
  start: number,
  score: number,
): Table {
  const firstRows = rows.slice(start);
  const header = withTrailingColumns(names, firstRows);
  // A file without a header may have been joined to one with, and then what is above the header is no title.
  const firstTrade = rows.findIndex((cells) => cells.length === header.length && isLikeTrade(cells));
  const above = rows.slice(0, firstTrade < 0 ? start : Math.min(start, firstTrade));
  const isNamed = score > HEADER_SCORE;
  return {
    header,
    firstRows,
    spreadRows: () => sample.spreadRows(delimiter, start),
    isNamed,
    score,
    context: {
      ...(delimiter !== ',' && { delimiter }),
      ...(above.length > Number(isNamed) && { titleLines: above.length }),
    },
  };
}

/** Some writers end each row with a delimiter, but not the header. */
function withTrailingColumns(names: readonly string[], rows: Rows): readonly string[] {
  const filled = rows.filter((cells) => cells.some(isNumber));
  const endsEmpty = (cells: readonly string[]): boolean =>
    cells.length === names.length + 1 && cells.at(-1) === '';
  return filled.length > 0 && filled.every(endsEmpty) ? [...names, ''] : names;
}
