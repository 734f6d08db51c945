import { printResult, type OutputFormat, type Row } from '@tickberg/runtime';

/** A result whose columns are its one row's keys. */
export function printOneRow(row: Row, format: OutputFormat): Promise<void> {
  return printResult({ columns: Object.keys(row), pages: [[row]] }, format);
}
