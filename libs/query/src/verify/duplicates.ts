import type { IdSpan } from '@tickberg/lakehouse';
import { floorTo, formatTime, GOLD_TABLE, MICROS_PER_HOUR, MICROS_PER_SECOND } from '@tickberg/schema';
import { describeIds, IdRuns } from './id-runs';
import { replaceRows } from './mends';
import type { Report } from './report';
import type { Group, Trades } from './trades';

/** How far into the next or the last hour gold looks for a trade that has no number. */
const SLACK_MICROS = 5 * MICROS_PER_SECOND;

/** Finds the trades that gold holds more than once. */
export class Duplicates {
  private readonly numbered = new IdRuns();
  /** Any other id names a trade within its hour. By the end of an hour, or of the seconds around the turn of one. */
  private readonly unnumbered = new Map<number, Set<string>>();

  constructor(private readonly report: Report) {}

  addNumbered(group: Group, space: string, spans: readonly IdSpan[]): void {
    for (const span of this.numbered.add(group.exchange, space, spans))
      this.found(group, describeIds(span), span.fromMicros);
  }

  addUnnumbered(trades: Trades, group: Group): void {
    for (let row = group.start; row < group.end; row++) {
      const time = trades.times[row];
      const key = `${group.exchange} ${group.symbol} ${trades.idAt(row)}`;
      const turn = floorTo(time + SLACK_MICROS, MICROS_PER_HOUR);
      const isRepeat =
        this.isRepeat(floorTo(time, MICROS_PER_HOUR) + MICROS_PER_HOUR, key) ||
        (time < turn + SLACK_MICROS && this.isRepeat(turn + SLACK_MICROS, key));
      if (isRepeat) this.found(group, `trade ${trades.idAt(row)}`, time);
    }
  }

  /** No row before this time is still to come. */
  closeBefore(micros: number): void {
    for (const end of this.unnumbered.keys()) if (end <= micros) this.unnumbered.delete(end);
  }

  private isRepeat(endMicros: number, key: string): boolean {
    const keys = this.unnumbered.get(endMicros) ?? new Set<string>();
    this.unnumbered.set(endMicros, keys);
    return keys.size === keys.add(key).size;
  }

  private found({ exchange, symbol }: Group, what: string, micros: number): void {
    const problem = `${exchange} ${symbol} has ${what} more than once, near ${formatTime(micros)}.`;
    this.report.fault('duplicate', GOLD_TABLE.name, problem, replaceRows(GOLD_TABLE.name));
  }
}
