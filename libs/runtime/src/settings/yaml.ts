import { TickbergError } from '@tickberg/schema';
import { parseDocument } from 'yaml';

export function parseYaml(text: string, origin: string): unknown {
  const document = parseDocument(text);
  const error = document.errors.at(0);
  if (error === undefined) return document.toJS();
  // The library's own message quotes the line, which may hold a secret.
  const cause = error.code.toLowerCase().replaceAll('_', ' ');
  const line = error.linePos?.[0].line ?? 1;
  const hint = text.split('\n')[line - 1]?.includes('{exchange}')
    ? ' Put quotes round a name with {exchange}.'
    : '';
  throw new TickbergError('usage', `${origin} is not valid YAML: ${cause} at line ${line}.${hint}`);
}
