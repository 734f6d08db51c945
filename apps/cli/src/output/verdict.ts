import { groupBy } from '@tickberg/iceberg';
import type { Coverage, Finding, Verdict } from '@tickberg/query/verify';
import { printResult, type OutputFormat, type Row } from '@tickberg/runtime';

const COLUMNS = ['status', 'guarantee', 'table', 'what', 'count', 'detail', 'mend'];

export async function printVerdict({ findings, coverage }: Verdict, format: OutputFormat): Promise<void> {
  const sorted = coverage.toSorted((a, b) => a.table.localeCompare(b.table));
  if (format !== 'table')
    return printResult(
      { columns: COLUMNS, pages: [findings.map(faultRow), sorted.map(coverageRow)] },
      format,
    );

  const amount = ({ count, unit }: Coverage): string =>
    `${count} ${count === 1 ? unit.replace(/(?<=ch)es$|s$/, '') : unit}`;
  const checked = groupBy(
    sorted.filter(({ leftBecause }) => leftBecause === undefined),
    ({ table }) => table,
  );
  const rows = Array.from(checked, ([table, some]) => ({ table, checked: some.map(amount).join(', ') }));
  await printResult({ columns: ['table', 'checked'], pages: [rows] }, format);
  // Not as rows of a table, which would cut a long path short.
  const left = sorted.flatMap((each) =>
    each.leftBecause === undefined ? [] : [`  ${each.table}: ${amount(each)}, because ${each.leftBecause}`],
  );
  const paragraphs = [
    ...(left.length === 0 ? [] : [['Left unchecked:', ...left]]),
    ...findings.map(({ guarantee, table, problem, mend }) => [
      `Guarantee ${guarantee}, ${table}`,
      `  ${problem}`,
      `  ${mend}`,
    ]),
  ];
  const printable = (line: string): string => `${line.replace(/\p{Cc}/gu, '\ufffd')}\n`;
  process.stdout.write(paragraphs.map((lines) => `\n${lines.map(printable).join('')}`).join(''));
}

function faultRow({ guarantee, table, kind, count, problem, mend }: Finding): Row {
  return { status: 'fault', guarantee, table, what: kind, count, detail: problem, mend };
}

function coverageRow({ table, unit, count, leftBecause }: Coverage): Row {
  const status = leftBecause === undefined ? 'checked' : 'left';
  return { status, guarantee: null, table, what: unit, count, detail: leftBecause ?? null, mend: null };
}
