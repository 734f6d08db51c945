import type { Spelling } from '@tickberg/schema';
import { forEachCsvRecord } from './layouts/csv-records';
import { TableRow } from './layouts/table-row';

const DELIMITERS = [',', ';', '\t', '|'];
const FIRST_LINES = 100;
const MAX_SAMPLED_LINE_BYTES = 16_384;
/** Rows that are looked at closely, spread over the sample. */
const SPREAD_ROWS = 2000;

/** What the flags of `import` say. */
export interface FileHints {
  /** As the tables name it. */
  readonly exchange?: string | undefined;
  /** In any spelling. */
  readonly symbol?: string | undefined;
  /** The column of each field that `--map` names: a name, a number from 1, or empty for none. */
  readonly map?: Readonly<Record<string, string>> | undefined;
  readonly timezone?: Spelling['timezone'];
  readonly dateOrder?: Spelling['dateOrder'];
}

/** The first lines, split at one delimiter. A blank line, or one with broken quotes, has no cells. */
export interface Grid {
  readonly delimiter: string;
  readonly rows: readonly (readonly string[])[];
}

/** The start of a file, for the formats to judge. What several of them need is worked out once. */
export class Sample {
  readonly text: string;
  private foundGrids: Grid[] | undefined;

  /** `bytes` end with a whole line, unless they are all of the file or have one line only. */
  constructor(
    readonly bytes: Buffer,
    readonly hints: FileHints = {},
  ) {
    this.text = bytes.toString().replace(/^\uFEFF/, '');
  }

  /** One for each delimiter that splits some line, the one that splits most first. */
  get grids(): readonly Grid[] {
    if (this.foundGrids !== undefined) return this.foundGrids;
    let end = 0;
    for (let line = 0; line < FIRST_LINES && end < this.bytes.length; line++)
      end = this.bytes.indexOf('\n', end) + 1 || this.bytes.length;
    const first = this.bytes.subarray(0, end);
    const splitLines = ({ rows }: Grid): number => rows.filter(({ length }) => length >= 3).length;
    return (this.foundGrids = DELIMITERS.filter((delimiter) => first.includes(delimiter))
      .map((delimiter) => ({
        delimiter,
        rows: Array.from(rowsIn(first, delimiter, 1), (cells) => cells ?? []),
      }))
      .filter((grid) => splitLines(grid) > 0)
      .sort((a, b) => splitLines(b) - splitLines(a)));
  }

  /** Rows from all over the sample, after its first `skipped` lines. */
  spreadRows(delimiter: string, skipped: number): (readonly string[])[] {
    const stride = strideFor(this.text.split('\n').length);
    return rowsIn(this.bytes, delimiter, stride)
      .slice(skipped)
      .filter((cells) => cells !== undefined);
  }
}

/** Every how manieth of so many rows to look at. */
export function strideFor(rowCount: number): number {
  return Math.ceil(rowCount / SPREAD_ROWS);
}

/** By line, and sparse. */
function rowsIn(bytes: Buffer, delimiter: string, stride: number): (string[] | undefined)[] {
  const row = new TableRow({ delimiter });
  const rows: string[][] = [];
  const isRow = (start: number, end: number): boolean =>
    end - start <= MAX_SAMPLED_LINE_BYTES && row.read(bytes, start, end);
  forEachCsvRecord(bytes, 0, delimiter === '\t', isRow, (start, end, line) => {
    if (line % stride === 0 && isRow(start, end)) rows[line] = row.texts();
  });
  return rows;
}
