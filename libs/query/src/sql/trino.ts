import { queryTrino, type Result, type Row, type Settings, type TrinoPage } from '@tickberg/runtime';
import { formatTime, parseIsoTime, type Printed } from '@tickberg/schema';

/** Runs SQL on Trino, and prints its values as DuckDB's are. */
export async function queryOnTrino(settings: Settings, sql: string): Promise<Result> {
  const replies = queryTrino(settings, sql.replace(/;\s*$/, ''));
  // Trino names the columns before it has run the query. Waiting for rows lets an error come before any output.
  let first: TrinoPage = { columns: [], rows: [] };
  while (first.rows.length === 0) {
    const next = await replies.next();
    if (next.done === true) break;
    first = next.value;
  }
  const names = first.columns.map(({ name }, index, all) =>
    all.findIndex((each) => each.name === name) < index ? `${name}:${index}` : name,
  );
  const printed = ({ columns, rows }: TrinoPage): Row[] =>
    rows.map((row) =>
      Object.fromEntries(row.map((value, at) => [names[at], printValue(value, columns[at].type)])),
    );
  async function* pages(): AsyncGenerator<Row[]> {
    yield printed(first);
    for await (const page of replies) yield printed(page);
  }
  return { columns: names, pages: pages() };
}

function printValue(value: unknown, type: string): Printed {
  if (Array.isArray(value)) return value.map((item) => printValue(item, type.replace(/^array\(/, '')));
  if (typeof value !== 'string') return value as Printed;
  if (type.startsWith('decimal')) return value.includes('.') ? value.replace(/\.?0*$/, '') : value;
  if (type.startsWith('varbinary')) return Buffer.from(value, 'base64').toString();
  const micros = type.startsWith('timestamp') ? parseIsoTime(value) : undefined;
  return micros !== undefined && Number.isSafeInteger(micros) ? formatTime(micros) : value;
}
