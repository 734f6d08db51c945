import {
  decimalAt,
  dictionaryOf,
  numbersOf,
  textAt,
  wordsOf,
  type Batch,
  type Column,
} from '@tickberg/iceberg';
import { restartsOf, type Restarts } from '@tickberg/lakehouse';
import {
  floorTo,
  formatTime,
  GOLD_TABLE,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  numberingStart,
} from '@tickberg/schema';
import { EARLIEST_MICROS } from '@tickberg/validation';
import { replaceRows } from './mends';
import type { Report } from './report';

const SIDES = ['BUY', 'SELL', 'UNKNOWN'];
const REQUIRED = Object.entries(GOLD_TABLE.columns).flatMap(([name, type]) =>
  type.endsWith('?') ? [] : [name],
);

export interface Market {
  readonly exchange: string;
  readonly symbol: string;
}

/** Adjacent rows that share a market, a minute, a numbering and a batch. */
export interface Group extends Market {
  readonly minuteMicros: number;
  /** When their numbering began. Undefined for trades without numbers. */
  readonly numbering: number | undefined;
  readonly writerId: number;
  readonly batchNo: number;
  readonly start: number;
  readonly end: number;
}

/** A batch of gold's rows. */
export class Trades {
  readonly times: Float64Array;
  /** NaN where there is none, as is an ordinal. */
  readonly numbers: Float64Array;
  readonly ordinals: Float64Array;
  readonly fillCounts: Float64Array;
  readonly arrivals: Float64Array;
  private readonly prices: Int32Array;
  private readonly quantities: Int32Array;
  private readonly sides: ReturnType<typeof dictionaryOf>;

  constructor(private readonly batch: Batch) {
    const { columns } = batch;
    this.times = numbersOf(columns.timestamp);
    this.numbers = numbersOf(columns.source_sequence);
    this.ordinals = numbersOf(columns.source_ordinal);
    this.fillCounts = numbersOf(columns.fill_count);
    this.arrivals = numbersOf(columns.gold_ingestion_timestamp);
    this.prices = wordsOf(columns.price);
    this.quantities = wordsOf(columns.quantity);
    this.sides = dictionaryOf(columns.side);
  }

  priceAt(row: number): bigint {
    return decimalAt(this.prices, row);
  }

  quantityAt(row: number): bigint {
    return decimalAt(this.quantities, row);
  }

  sideAt(row: number): string {
    return this.sides.values[this.sides.codes[row]];
  }

  idAt(row: number): string {
    return textAt(this.batch.columns.trade_id, row);
  }

  *groups(restarts: Restarts): Generator<Group> {
    const { times, numbers } = this;
    const { length, columns } = this.batch;
    const [exchanges, symbols] = [columns.exchange, columns.symbol].map(dictionaryOf);
    const [writers, batches] = [columns.writer_id, columns.batch_no].map(numbersOf);
    for (let start = 0, end: number; start < length; start = end) {
      const [exchange, symbol] = [textAt(exchanges, start), textAt(symbols, start)];
      const starts = restartsOf(restarts, exchange, symbol);
      const numberingAt = (row: number): number | undefined =>
        numbers[row] >= 0 ? numberingStart(starts, times[row]) : undefined;
      const minuteMicros = floorTo(times[start], MICROS_PER_MINUTE);
      const numbering = numberingAt(start);
      for (end = start + 1; end < length; end++) {
        if (!(times[end] >= minuteMicros && times[end] < minuteMicros + MICROS_PER_MINUTE)) break;
        if (symbols.codes[end] !== symbols.codes[start] || exchanges.codes[end] !== exchanges.codes[start])
          break;
        if (batches[end] !== batches[start] || writers[end] !== writers[start]) break;
        if (numberingAt(end) !== numbering) break;
      }
      yield {
        exchange,
        symbol,
        minuteMicros,
        numbering,
        writerId: writers[start],
        batchNo: batches[start],
        start,
        end,
      };
    }
  }

  /** Reports each row that no valid trade could have become. */
  checkInvariants(path: string, report: Report): void {
    const { length, columns } = this.batch;
    const { name } = GOLD_TABLE;
    const nullable = REQUIRED.filter((column) => columns[column].nulls !== undefined);
    const [days, hours] = [columns.exchange_date, columns.exchange_hour].map(wordsOf);
    const which = (row: number): string =>
      `Trade ${this.idAt(row)} of ${textAt(columns.symbol, row)} in ${path}`;
    for (let row = 0; row < length; row++) {
      const missing =
        nullable.length === 0 ? undefined : nullable.find((each) => columns[each].nulls?.[row] === 1);
      const broken = missing === undefined ? this.brokenInvariant(row) : `it has no ${missing}`;
      if (broken !== undefined)
        report.fault('trade-invariant', name, `${which(row)}: ${broken}.`, replaceRows(name));
      const hour = Math.floor(this.times[row] / MICROS_PER_HOUR);
      if (missing === undefined && (days[row] !== Math.floor(hour / 24) || hours[row] !== hour % 24)) {
        const problem = `${which(row)}: its exchange_date and exchange_hour are not those of ${formatTime(this.times[row])}.`;
        report.fault('partition', name, problem, replaceRows(name));
      }
    }
  }

  private brokenInvariant(row: number): string | undefined {
    if (!isPositive(this.prices, row)) return 'its price is not above 0';
    if (!isPositive(this.quantities, row)) return 'its quantity is not above 0';
    if (this.fillCounts[row] < 1) return 'its fill_count is not above 0';
    if (!SIDES.includes(this.sideAt(row))) return `its side is none of ${SIDES.join(', ')}`;
    if (this.times[row] < EARLIEST_MICROS) return 'its time is before 2009';
    const number = this.numbers[row];
    if (!Number.isNaN(number) && numberEnding(this.batch.columns.trade_id, row) !== number)
      return `its source_sequence is ${number}`;
    return undefined;
  }
}

function isPositive(words: Int32Array, row: number): boolean {
  const at = 4 * row;
  return words[at + 3] >= 0 && (words[at] | words[at + 1] | words[at + 2] | words[at + 3]) !== 0;
}

/** The digits that a text ends with. */
function numberEnding(column: Column, row: number): number {
  if (column.kind !== 'bytes') return Number(/\d*$/.exec(textAt(column, row))?.[0]);
  const { bytes, offsets } = column;
  let number = 0;
  for (let at = offsets[row + 1] - 1, unit = 1; at >= offsets[row]; at--, unit *= 10) {
    const digit = bytes[at] - 48;
    if (digit < 0 || digit > 9) break;
    number += digit * unit;
  }
  return number;
}
