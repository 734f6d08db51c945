import { DATE_ORDERS, quoted, TickbergError, type DateOrder, type Spelling } from '@tickberg/schema';
import { countOf, isRounded, withDecimalPoint } from './numbers';
import { readTime, TIME_PROBLEMS, type TimeProblem } from './times';

/** A sample of a file's cells that are not empty. */
export interface Cells {
  readonly amounts: readonly string[];
  readonly times: readonly string[];
  readonly ids: readonly string[];
}

const PLAIN_SAVING = 'Save it with commas between fields, decimal points and no thousands separators';
/** What is left of a time that a spreadsheet has saved as `1.76723E+12`, and then in full. */
const SIX_DIGITS = /^\d{5}[1-9]0{7,}$/;
const MANY_ROWS = 10;

/** Whether they need no `Spelling`, as a venue's own files do not. */
export function arePlain({ amounts, times, ids }: Cells): boolean {
  return (
    amounts.every((amount) => /^[\d.]+$/.test(amount)) &&
    times.every((time) => /^1\d{9,}$/.test(time) && !SIX_DIGITS.test(time)) &&
    ids.every((id) => /^\d+$/.test(id))
  );
}

/**
 * How a file writes numbers and times, from its cells and from what is `stated`. It throws where they leave two
 * readings, or have lost digits. A fault that only a few cells have is left for the DLQ.
 */
export function inferSpelling(cells: Cells, delimiter: string, stated: Spelling): Spelling {
  const { amounts, times, ids } = cells;
  const marked = { decimalMark: decimalMarkOf([...amounts, ...times, ...ids], delimiter) };
  const spelling = {
    ...marked,
    ...(showFullExponents([times, ids], marked) && { hasExactExponents: true }),
    ...(someHave('order', times, marked) && { dateOrder: dateOrderOf(times, stated.dateOrder) }),
  };
  // Points are read day first, unless the flag says otherwise.
  if (stated.dateOrder === 'mdy') spelling.dateOrder = 'mdy';
  const lacksZone = DATE_ORDERS.some((dateOrder) => someHave('zone', times, { ...spelling, dateOrder }));
  const inferred = { ...spelling, ...(lacksZone && { timezone: stated.timezone }) };
  const causes = [...timeCauses(times, inferred), ...idCauses(ids, inferred)];
  if (causes.length > 0) throw new TickbergError('input', causes.join('. Also, '));
  return inferred;
}

function decimalMarkOf(texts: readonly string[], delimiter: string): Spelling['decimalMark'] {
  const readings = texts.map((text) => ({
    text,
    point: withDecimalPoint(text, '.'),
    comma: withDecimalPoint(text, ','),
  }));
  const points = readings.filter(({ point, comma }) => point !== undefined && comma === undefined);
  const commas = readings.filter(({ point, comma }) => point === undefined && comma !== undefined);
  if (points.length === 0 && commas.some(({ text }) => text.includes(','))) return ',';
  if (commas.length > Math.max(1, points.length / 10)) {
    // A spreadsheet that expects decimal commas turns 90.070000 into 90.070.000.
    const beside = points.length > 0 ? ` beside ${quoted(points[0].text)}` : '';
    throw new TickbergError(
      'input',
      `it has ${quoted(commas[0].text)}${beside}, so its decimal mark is unclear, and a spreadsheet may have spoiled its numbers. Import the original file`,
    );
  }
  const unclear = readings.find(({ point, comma }) => point !== undefined && point !== comma);
  if (points.length === 0 && unclear !== undefined && (unclear.text.includes(',') || delimiter === ';'))
    throw new TickbergError(
      'input',
      `${quoted(unclear.text)} may have decimals or thousands. ${PLAIN_SAVING}`,
    );
  const isGrouped = readings.some(({ text, point }) => point !== undefined && /[^\d.e+-]/i.test(text));
  return isGrouped && commas.length === 0 ? '.' : undefined;
}

/** A writer that gives some values of a column in full has only dropped the zeros of the others. */
function showFullExponents(columns: readonly (readonly string[])[], spelling: Spelling): boolean {
  const kinds = columns
    .map((texts) => new Set(texts.map((text) => countOf(text, spelling)?.exponent)))
    .filter((exponents) => exponents.has('full') || exponents.has('short'));
  return kinds.length > 0 && kinds.every((exponents) => exponents.has('full'));
}

function someHave(problem: TimeProblem, times: readonly string[], spelling: Spelling): boolean {
  return times.some((time) => readTime(time, spelling) === problem);
}

/** The stated order, or else the one in which all the dates exist. */
function dateOrderOf(times: readonly string[], stated: DateOrder | undefined): DateOrder | undefined {
  const dates = times.filter((time) => readTime(time, {}) === 'order');
  const fitting = DATE_ORDERS.filter((dateOrder) => !someHave('unreadable', dates, { dateOrder }));
  if (stated !== undefined && fitting.length > 0 && !fitting.includes(stated))
    throw new TickbergError(
      'input',
      `some of its dates do not exist as ${stated}, which --date-order says. All do as ${fitting[0]}`,
    );
  return stated ?? (fitting.length === 1 ? fitting[0] : undefined);
}

function timeCauses(times: readonly string[], spelling: Spelling): string[] {
  if (times.length >= MANY_ROWS && times.every((time) => SIX_DIGITS.test(time)))
    return [`the time ${quoted(times[0])} ${TIME_PROBLEMS.rounded}`];
  // A date of unclear order hides a missing zone, and both are best told at once.
  const hasProblem = (time: string, problem: TimeProblem): boolean =>
    readTime(time, spelling) === problem ||
    (problem === 'zone' &&
      DATE_ORDERS.some((dateOrder) => readTime(time, { ...spelling, dateOrder }) === problem));
  const unread = times.filter((time) => typeof readTime(time, spelling) === 'string');
  return (['order', 'zone', 'rounded', 'serial', 'coarse'] as const).flatMap((problem) => {
    const affected = unread.filter((time) => hasProblem(time, problem));
    return areMost(affected, times) ? [`the time ${quoted(affected[0])} ${TIME_PROBLEMS[problem]}`] : [];
  });
}

function idCauses(ids: readonly string[], spelling: Spelling): string[] {
  const rounded = ids.filter((id) => isRounded(countOf(id, spelling), spelling));
  return areMost(rounded, ids) ? [`the trade id ${quoted(rounded[0])} ${TIME_PROBLEMS.rounded}`] : [];
}

function areMost(some: readonly string[], all: readonly string[]): boolean {
  return some.length > 0 && 2 * some.length >= all.length;
}
