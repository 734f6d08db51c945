import type { RecordContext } from '@tickberg/schema';
import type { Format, Recognition, RecordSink } from '../format';
import { objectOf, parseRecord, textOf } from '../json';
import { strideFor, type Sample } from '../sample';
import { decodeText } from '../spelling/text';
import { cutAtRow, decodeRow, decodeRows, rowTexts } from './json-rows';
import { cutAtLine, forEachLine } from './lines';
import { placesOf, plainName, recogniseTable, type Rows, type Table, type TableLayout } from './table';
import { TableRow } from './table-row';

const IN_ARRAY = { depth: 1 };
const ARRAY_OPENING = /^\s*\[\s*[{[]/;
const FIRST_ROWS = 100;
const FIRST_BYTES = 256 << 10;
const MAX_KEYS = 1000;

/** A table as one JSON object a line. */
export function jsonLinesFormat<Field extends string>(name: string, layout: TableLayout<Field>): Format {
  return {
    name,
    isByLine: true,
    recognise: (sample) => (ARRAY_OPENING.test(sample.text) ? undefined : recognise(layout, sample)),
    cut: cutAtLine,
    decode(bytes, context, sink) {
      const read = rowReader(layout, context, sink);
      forEachLine(bytes, context.line ?? 1, (start, end, line) => {
        const text = decodeText(bytes, start, end);
        sink.begin(start, end, line, context);
        if (/^(#|\/\/|```)/.test(text)) sink.nonTrade();
        else decodeRow(text.replace(/,$/, ''), context, sink, read);
      });
    },
  };
}

/** A table as a JSON array of rows, which are objects or arrays. */
export function jsonArrayFormat<Field extends string>(name: string, layout: TableLayout<Field>): Format {
  return {
    name,
    recognise: (sample) => (ARRAY_OPENING.test(sample.text) ? recognise(layout, sample) : undefined),
    cut: (bytes, context) => cutAtRow(IN_ARRAY, bytes, context),
    decode: (bytes, context, sink) =>
      decodeRows(IN_ARRAY, bytes, context, sink, rowReader(layout, context, sink)),
  };
}

const tables = new WeakMap<Sample, Table>();

/** The sample's JSON rows as a table, whose header is every key that the first rows have. It may be empty. */
export function jsonTable(sample: Sample): Table {
  const known = tables.get(sample);
  if (known !== undefined) return known;
  const textsIn = (bytes: Buffer): string[] =>
    ARRAY_OPENING.test(sample.text) ? rowTexts(IN_ARRAY, bytes) : linesOf(bytes);
  const parsed = (texts: readonly string[]): Map<string, string>[] =>
    texts.map((text) => cellsOf(parseRecord(text).value));
  const first = parsed(textsIn(sample.bytes.subarray(0, FIRST_BYTES)).slice(0, FIRST_ROWS));
  const header = [...new Set(first.flatMap((cells) => [...cells.keys()]))].slice(0, MAX_KEYS);
  const rowsOf = (some: Map<string, string>[]): Rows =>
    some.map((cells) => header.map((name) => cells.get(name) ?? ''));
  const spreadRows = (): Rows => {
    const texts = textsIn(sample.bytes);
    return rowsOf(parsed(texts.filter((_, index) => index % strideFor(texts.length) === 0)));
  };
  const table = { header, firstRows: rowsOf(first), spreadRows, isNamed: true, score: 1, context: {} };
  tables.set(sample, table);
  return table;
}

function recognise<Field extends string>(
  layout: TableLayout<Field>,
  sample: Sample,
): Recognition | undefined {
  return recogniseTable(layout, jsonTable(sample), sample.hints);
}

function linesOf(bytes: Buffer): string[] {
  const lines: string[] = [];
  forEachLine(bytes, 1, (start, end) => lines.push(decodeText(bytes, start, end).replace(/,$/, '')));
  return lines.filter((line) => /^[{[]/.test(line));
}

function rowReader<Field extends string>(
  layout: TableLayout<Field>,
  context: RecordContext,
  sink: RecordSink,
): (value: unknown) => boolean {
  const { header = [] } = context;
  const at = placesOf(layout, context);
  const row = new TableRow(context);
  return (value) => {
    const cells = cellsOf(value);
    row.setTexts(header.map((name) => cells.get(name) ?? ''));
    if (at.symbol >= 0) sink.markets.setFromText(sink.draft, row.text(at.symbol));
    return layout.read(row, at, sink);
  };
}

/** A row's values by plain name. An array's are numbered from 1, and `data.px` names a value one object down. */
function cellsOf(row: unknown): Map<string, string> {
  if (Array.isArray(row)) return new Map(row.map((value, index) => [String(index + 1), textOf(value)]));
  const cells = new Map<string, string>();
  for (const [key, value] of Object.entries(objectOf(row))) {
    for (const [inner, innerValue] of Object.entries(objectOf(value))) {
      const name = plainName(`${key}.${inner}`);
      if (!cells.has(name)) cells.set(name, textOf(innerValue));
    }
    cells.set(plainName(key), textOf(value));
  }
  return cells;
}
