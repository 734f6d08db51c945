import { numbersOf, readFile, type Table } from '@tickberg/iceberg';
import {
  batchesBehind,
  foreignChangeMark,
  planIncrement,
  positionAtEnd,
  positionIn,
  totalsOf,
  type Position,
} from '@tickberg/lakehouse';
import { bronzeTable, DLQ_TABLE, GOLD_TABLE, silverTable } from '@tickberg/schema';
import { unlessDamaged } from './files';
import { RESTORE_TABLES } from './mends';
import type { Report } from './report';
import type { Subject, View } from './view';

const FOREIGN = 'another engine has changed rows';
const UNREADABLE = 'a file cannot be read';

/** A number, or why it is not known. */
type Amount = number | typeof FOREIGN | typeof UNREADABLE;

/** Checks the running totals against the stored rows and against each other, and each reader's position. */
export async function checkCounts(
  view: View,
  storedRows: ReadonlyMap<string, number | undefined>,
  report: Report,
): Promise<void> {
  const { gold, dlq, venues } = view;
  const expect = (table: string, what: string, actual: Amount, against: string, wanted: Amount): void => {
    const unknown = [actual, wanted].find((amount) => typeof amount === 'string');
    if (unknown !== undefined) return report.left(table, 'totals', unknown);
    report.checked(table, 'totals');
    if (actual !== wanted)
      report.fault('count', table, `${what} is ${actual}, but ${against} is ${wanted}.`, RESTORE_TABLES);
  };
  const expectStored = (subject: Subject | undefined, ...[added, ...removed]: string[]): void => {
    if (subject === undefined) return;
    const { name, table } = subject;
    const stored = isForeign(subject) ? FOREIGN : (storedRows.get(name) ?? UNREADABLE);
    const wanted = total(table, added) - total(table, ...removed);
    expect(name, 'The number of stored rows', stored, [added, ...removed].join(' − '), wanted);
  };
  const expectSum = (subject: Subject | undefined, whole: string, label: string, parts: string[]): void => {
    if (subject === undefined) return;
    const { name, table } = subject;
    expect(name, `The total ${whole}`, total(table, whole), label, total(table, ...parts));
  };

  let takenByGold: Amount = 0;
  for (const { exchange, bronze, silver } of venues) {
    expectStored(bronze, 'rows', 'aged_out');
    expectStored(silver, 'rows', 'aged_out');
    expectSum(silver, 'rejected', 'the sum of its reasons', reasonsOf(silver));
    if (silver !== undefined) checkRecords(silver, report);
    const { name } = silverTable(exchange);
    expect(
      name,
      'The total bronze_rows',
      total(silver?.table, 'bronze_rows'),
      `the number of rows up to its position in ${bronzeTable(exchange).name}`,
      await rowsTaken(bronze, name, silver?.table, report),
    );
    takenByGold = sum(takenByGold, await rowsTaken(silver, GOLD_TABLE.name, gold?.table, report));
  }
  expectStored(gold, 'new', 'replaced', 'undone');
  const outcomes = ['new', 'duplicate', 'rejected', 'withheld'];
  expectSum(gold, 'silver_rows', outcomes.join(' + '), outcomes);
  expectSum(gold, 'rejected', 'the sum of its reasons', reasonsOf(gold));
  expect(
    GOLD_TABLE.name,
    'The total silver_rows',
    total(gold?.table, 'silver_rows'),
    'the number of rows up to its positions in silver',
    takenByGold,
  );
  expectStored(dlq, 'rows', 'aged_out', 'replayed');
  checkRejections(view, report);
  for (const { name, table } of view.candles) {
    if (gold !== undefined) checkPosition(gold, name, table, report);
    else if (total(table, 'candles') > 0)
      report.fault(
        'count',
        GOLD_TABLE.name,
        `The table is missing, and ${name} has read it.`,
        RESTORE_TABLES,
      );
  }
}

/** A frame may hold several trades, so there may be more outcomes than records. */
function checkRecords({ name, table }: Subject, report: Report): void {
  const [records, outcomes] = [total(table, 'records'), total(table, 'rows', 'rejected', 'non_trade')];
  report.checked(name, 'totals');
  if (records <= outcomes) return;
  const problem = `The total records is ${records}, but rows + rejected + non_trade is only ${outcomes}.`;
  report.fault('count', name, problem, RESTORE_TABLES);
}

function checkRejections({ dlq, dlqAfter, gold, venues }: View, report: Report): void {
  const rejecters = [gold, ...venues.map(({ silver }) => silver)];
  const rejected = rejecters.reduce((count, each) => count + total(each?.table, 'rejected'), 0);
  const [least, most] = [dlq?.table, dlqAfter].map((table) => total(table, 'rows', 'repeated'));
  const flows = venues.flatMap(({ bronze, silver }) => [
    [bronze, silver],
    [silver, gold],
  ]);
  const isMidStep = flows.some(
    ([source, reader]) =>
      source !== undefined &&
      isAhead(positionIn(source.table, dlq?.table), positionIn(source.table, reader?.table)),
  );
  const { name } = DLQ_TABLE;
  if (least > rejected && isMidStep)
    return report.left(name, 'totals', 'it is a step ahead of silver or gold');
  // A step that was cut off after its DLQ commit may have had less to reject when it was done again.
  if (least > rejected && flows.flat().some(isForeign)) return report.left(name, 'totals', FOREIGN);
  report.checked(name, 'totals');
  if (least <= rejected && rejected <= most) return;
  const problem = `rows + repeated is ${least > rejected ? least : most}, but silver and gold have rejected ${rejected}.`;
  report.fault('count', name, problem, RESTORE_TABLES);
}

/** How many of the rows that `source` ever had are at or before its reader's position. */
async function rowsTaken(
  source: Subject | undefined,
  readerName: string,
  reader: Table | undefined,
  report: Report,
): Promise<Amount> {
  if (source === undefined) return 0;
  const position = checkPosition(source, readerName, reader, report);
  if (isForeign(source)) return FOREIGN;
  const waiting = await unlessDamaged(rowsAfter(source.table, position));
  return waiting === undefined ? UNREADABLE : total(source.table, 'rows') - waiting;
}

function checkPosition(source: Subject, name: string, reader: Table | undefined, report: Report): Position {
  const position = positionIn(source.table, reader);
  report.left(
    name,
    'batches',
    `it has yet to take them from ${source.name}`,
    batchesBehind(source.table, position),
  );
  if (isAhead(position, positionAtEnd(source.table))) {
    const problem = `Its position is past the last batch of ${source.name}, so it would skip that table's next rows.`;
    report.fault('position', name, problem, RESTORE_TABLES);
  }
  return position;
}

async function rowsAfter(source: Table, position: Position): Promise<number> {
  let rows = 0;
  for (const task of (await planIncrement(source, position, { weigh: () => 0 }))?.tasks ?? []) {
    for await (const { columns } of readFile(source, task, { columns: ['writer_id', 'batch_no'] })) {
      const [writers, numbers] = [columns.writer_id, columns.batch_no].map(numbersOf);
      for (let row = 0; row < writers.length; row++)
        if (numbers[row] > (position.batches[writers[row]] ?? 0)) rows++;
    }
  }
  return rows;
}

function isAhead(a: Position, b: Position): boolean {
  return Object.entries(a.batches).some(([writer, batchNo = 0]) => batchNo > (b.batches[writer] ?? 0));
}

function isForeign(subject: Subject | undefined): boolean {
  return subject !== undefined && foreignChangeMark(subject.table) !== '';
}

function total(table: Table | undefined, ...names: string[]): number {
  const totals: Partial<Record<string, number>> = table === undefined ? {} : totalsOf(table);
  return names.reduce((count, name) => count + (totals[name] ?? 0), 0);
}

function reasonsOf(subject: Subject | undefined): string[] {
  return Object.keys(subject === undefined ? {} : totalsOf(subject.table)).filter((name) =>
    name.startsWith('rejected.'),
  );
}

function sum(a: Amount, b: Amount): Amount {
  return typeof a === 'string' ? a : typeof b === 'string' ? b : a + b;
}
