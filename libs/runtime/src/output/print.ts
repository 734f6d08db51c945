import { once } from 'node:events';
import type { Result } from './result';
import { escapeControlsInJson } from '../safe-text';
import { csvText } from './csv';
import { jsonText } from './json';
import { tableText } from './table';

export const OUTPUT_FORMATS = ['table', 'csv', 'json'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** A table is for reading, so it may show only `tableColumns`. CSV and JSON have every column. */
export async function printResult(
  result: Result,
  format: OutputFormat,
  tableColumns?: readonly string[],
): Promise<void> {
  async function* table(): AsyncGenerator<string> {
    const sections = result.sections ?? [{ ...result, columns: tableColumns ?? result.columns }];
    for (const [index, section] of sections.entries()) {
      if (index > 0) yield '\n';
      yield* tableText(section);
    }
  }
  const isTerminal = process.stdout.isTTY;
  for await (const text of format === 'table'
    ? table()
    : format === 'csv'
      ? csvText(result, isTerminal)
      : jsonText(result)) {
    const shown = isTerminal && format === 'json' ? escapeControlsInJson(text) : text;
    if (!process.stdout.write(shown)) await once(process.stdout, 'drain');
  }
}
