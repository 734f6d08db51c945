import { MAX_ROW_LINES } from '../limits';
import { Byte } from './byte';
import { forEachLine } from './lines';

type Line = [start: number, end: number, line: number];

/**
 * Visits each line, or as one the lines from an open quote to the next, if `isRow` takes them for one.
 * Gives where the lines start that were still waiting for a closing quote at the end, if any were.
 */
export function forEachCsvRecord(
  bytes: Buffer,
  firstLine: number,
  keepsTabs: boolean,
  isRow: (start: number, end: number) => boolean,
  visit: (...line: Line) => void,
  from: number = 0,
): number | undefined {
  if (!bytes.includes(Byte.quote, from)) return void forEachLine(bytes, firstLine, visit, keepsTabs, from);
  const open: Line[] = [];
  const visitOneByOne = (): void => open.splice(0).forEach((line) => visit(...line));
  const take = (start: number, end: number, line: number): void => {
    const isOdd = hasOddQuotes(bytes, start, end);
    if (open.length === 0 && !isOdd) return visit(start, end, line);
    open.push([start, end, line]);
    const closes = isOdd && open.length > 1;
    if (closes && isRow(open[0][0], end)) {
      const [[firstStart, , first]] = open.splice(0);
      visit(firstStart, end, first);
    } else if (closes || open.length === MAX_ROW_LINES) visitOneByOne();
  };
  forEachLine(bytes, firstLine, take, keepsTabs, from);
  const waiting = open.at(0)?.[0];
  visitOneByOne();
  return waiting;
}

function hasOddQuotes(bytes: Buffer, start: number, end: number): boolean {
  let isOdd = false;
  for (let at = start; at < end; at++) if (bytes[at] === Byte.quote) isOdd = !isOdd;
  return isOdd;
}
