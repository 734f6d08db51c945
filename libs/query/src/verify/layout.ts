import { dictionaryOf, numbersOf, type Batch, type Column, type DataFile } from '@tickberg/iceberg';
import { foreignChangeMark, positionAtEnd } from '@tickberg/lakehouse';
import { dayOf, MICROS_PER_DAY } from '@tickberg/schema';
import { replaceRows, RESTORE_TABLES } from './mends';
import type { Report } from './report';
import { isIn, stretchOfFile } from './stretch';
import type { Subject } from './view';

/** Checks that rows are where a reader would look for them: by partition, by their file's bounds and by batch. */
export function checkLayout(subject: Subject, file: DataFile, batch: Batch, report: Report): void {
  const { name, table, times } = subject;
  const misplaced = (where: string): void =>
    report.fault('partition', name, `${file.file_path} has rows outside ${where}.`, replaceRows(name));
  for (const [index, field] of table.spec(file.spec_id).fields.entries()) {
    const source = table.schema.fields.find(({ id }) => id === field['source-id']);
    if (source === undefined || !(source.name in batch.columns)) continue;
    const value = file.partition[index];
    if (!isInPartition(batch.columns[source.name], source.type === 'date', field.transform, value))
      misplaced(`its partition of ${field.name}`);
  }
  if (times !== undefined) {
    const bounds = stretchOfFile(table, file, times);
    if (!numbersOf(batch.columns[times.time]).every((micros) => isIn(bounds, micros)))
      misplaced(`its bounds of ${times.time}`);
  }
  // Another engine's rows may have any numbers.
  if ('batch_no' in batch.columns && foreignChangeMark(table) === '') {
    const { batches } = positionAtEnd(table);
    const [writers, numbers] = [batch.columns.writer_id, batch.columns.batch_no].map(numbersOf);
    for (let row = 0; row < batch.length; row++) {
      if (writers[row] === writers[row - 1] && numbers[row] === numbers[row - 1]) continue;
      if (numbers[row] >= 1 && numbers[row] <= (batches[writers[row]] ?? 0)) continue;
      const problem = `${file.file_path} has rows of writer ${writers[row]}'s batch ${numbers[row]}, which was never committed.`;
      report.fault('position', name, problem, RESTORE_TABLES);
      break;
    }
  }
}

/** True for a transform that only another engine would use. */
function isInPartition(column: Column, isDate: boolean, transform: string, value: unknown): boolean {
  if (column.kind !== 'fixed') {
    if (transform !== 'identity') return true;
    const { codes, values } = dictionaryOf(column);
    return codes.every((code) => values[code] === value);
  }
  if (typeof value !== 'number' || column.width > 2) return true;
  if (transform === 'identity') return numbersOf(column).every((each) => each === value);
  const firstDayOf = FIRST_DAYS[transform];
  if (firstDayOf === undefined) return true;
  const [first, end] = [value, value + 1].map((period) => firstDayOf(period) * (isDate ? 1 : MICROS_PER_DAY));
  return numbersOf(column).every((each) => each >= first && each < end);
}

/** By transform, the first day of a period since 1970. */
const FIRST_DAYS: Readonly<Partial<Record<string, (period: number) => number>>> = {
  day: (day) => day,
  month: (month) => dayOf(Date.UTC(1970, month) * 1000),
  year: (year) => dayOf(Date.UTC(1970 + year, 0) * 1000),
};
