import type { Result, Row } from './result';
import { escapeControls } from '../safe-text';
import { cellText } from './json';

/** Widths come from this many rows; a longer cell further down pushes its line out. */
const MEASURED_ROWS = 1000;
const MAX_CELL_LENGTH = 200;

export async function* tableText({ columns, pages, isEndless }: Result): AsyncGenerator<string> {
  const cellsOf = (row: Row): string[] => columns.map((name) => shown(cellText(row[name])));
  const header = columns.map(shown);
  let held: string[][] = [];
  let line: ((cells: readonly string[]) => string) | undefined;
  for await (const page of pages) {
    held = held.concat(page.map(cellsOf));
    if (line === undefined && held.length < (isEndless === true ? 1 : MEASURED_ROWS)) continue;
    if (line === undefined) yield (line = layoutFor(header, held))(header);
    yield held.splice(0).map(line).join('');
  }
  if (line === undefined)
    yield [header, ...held].map(layoutFor(header, held)).join('') + (held.length === 0 ? '(no rows)\n' : '');
}

function layoutFor(
  header: readonly string[],
  rows: readonly string[][],
): (cells: readonly string[]) => string {
  const pads = header.map((name, column) => {
    const width = rows.reduce((widest, cells) => Math.max(widest, cells[column].length), name.length);
    const isNumeric = rows.length > 0 && rows.every((cells) => /^-?[\d.]*$/.test(cells[column]));
    return (cell: string): string => (isNumeric ? cell.padStart(width) : cell.padEnd(width));
  });
  return (cells) =>
    `${cells
      .map((cell, column) => pads[column](cell))
      .join('  ')
      .trimEnd()}\n`;
}

function shown(text: string): string {
  return escapeControls(text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH - 1)}…` : text);
}
