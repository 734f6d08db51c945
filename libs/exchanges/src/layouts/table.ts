import type { RecordContext, Spelling } from '@tickberg/schema';
import type { Recognition, RecordSink } from '../format';
import type { FileHints } from '../sample';
import { arePlain, inferSpelling, type Cells } from '../spelling/infer';
import type { TableRow } from './table-row';

export type Rows = readonly (readonly string[])[];
/** Each field's column, or -1. A table of any layout may have a column of symbols. */
export type Places<Field extends string> = Readonly<Record<Field | 'symbol', number>>;
type CommonField = 'price' | 'quantity' | 'time';

const SYMBOL_NAMES = ['symbol', 'pair'];

/** Trades as rows with named columns, whether in CSV or in JSON. */
export interface TableLayout<Field extends string> {
  /** Each field's names in a header, as `plainName` gives them. */
  readonly columns: Readonly<Record<Field | CommonField, readonly string[]>>;
  readonly optional?: readonly NoInfer<Field>[];
  /** For a layout that picks its columns file by file: the name of each field's. The pick is stored with the rows. */
  choose?(header: readonly string[], rows: Rows, hints: FileHints): Readonly<Record<string, string>>;
  /** Says whose file it is. */
  describe(at: Places<NoInfer<Field> | CommonField>, table: Table, hints: FileHints): Description | undefined;
  /** Fills the sink's draft, but for its market. False when the row is no trade. */
  read(row: TableRow, at: Places<NoInfer<Field> | CommonField>, sink: RecordSink): boolean;
}

export type Description = Omit<Recognition, 'namesSymbol' | 'context' | 'score'>;

/** A candidate for a file's table. */
export interface Table {
  readonly header: readonly string[];
  readonly firstRows: Rows;
  readonly spreadRows: () => Rows;
  /** Whether the file itself names its columns. */
  readonly isNamed: boolean;
  readonly score: number;
  readonly context: RecordContext;
}

/** Letters and digits, in lower case. A lone letter keeps its case, as Binance's `t` and `data.T` need. */
export function plainName(cell: string): string {
  const name = cell.normalize().replace(/[^\p{L}\p{N}]/gu, '');
  return /(^|\.)[A-Z]$/.test(cell) ? name.slice(0, -1).toLowerCase() + name.slice(-1) : name.toLowerCase();
}

export function placesOf<Field extends string>(
  layout: TableLayout<Field>,
  { header = [], columns }: RecordContext,
): Places<Field | CommonField> {
  const places = Object.entries<readonly string[]>({ symbol: SYMBOL_NAMES, ...layout.columns }).map(
    ([field, names]) => [
      field,
      header.findIndex((name) => (columns === undefined ? names.includes(name) : name === columns[field])),
    ],
  );
  return Object.fromEntries(places) as Places<Field | CommonField>;
}

/** Undefined if the table lacks a column that the layout needs, or the layout disowns it. */
export function recogniseTable<Field extends string>(
  layout: TableLayout<Field>,
  table: Table,
  hints: FileHints,
): Recognition | undefined {
  if (hints.map !== undefined && layout.choose === undefined) return undefined;
  const { header, firstRows } = table;
  const columns = layout.choose?.(header, firstRows, hints);
  const at = placesOf(layout, { header, columns });
  const isMissing = (field: Field): boolean => at[field] < 0 && layout.optional?.includes(field) !== true;
  if ((Object.keys(layout.columns) as Field[]).some(isMissing)) return undefined;
  const description = layout.describe(at, table, hints);
  const context = (): RecordContext => ({
    ...table.context,
    header,
    columns,
    ...spellingOf(table, at, hints),
  });
  return description && { score: table.score, ...description, namesSymbol: at.symbol >= 0, context };
}

function spellingOf(table: Table, at: Partial<Record<string, number>>, hints: FileHints): Spelling {
  const { delimiter = ',' } = table.context;
  const cellOf = (cells: readonly string[], field: string): string => cells[at[field] ?? -1] ?? '';
  const cellsOf = (all: Rows): Cells => {
    const rows = all.filter(({ length }) => length === table.header.length);
    const of = (field: string, second: string = ''): string[] =>
      rows
        .map((cells) => `${cellOf(cells, field)} ${cellOf(cells, second)}`.trim())
        .filter((text) => /\d/.test(text));
    return {
      amounts: [...of('price'), ...of('quantity')],
      times: of('date', 'time'),
      ids: [...of('id'), ...of('firstId')],
    };
  };
  if (delimiter === ',' && arePlain(cellsOf(table.firstRows))) return {};
  const isUtc = ['date', 'time'].some((field) => /(utc|gmt)$/.test(cellOf(table.header, field)));
  const stated = { dateOrder: hints.dateOrder, timezone: isUtc ? 'UTC' : hints.timezone };
  return inferSpelling(cellsOf(table.spreadRows()), delimiter, stated);
}
