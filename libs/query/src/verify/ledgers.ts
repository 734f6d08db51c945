import type { Table } from '@tickberg/iceberg';
import {
  LedgerStores,
  marketsOf,
  runsOf,
  subtract,
  symbolOfSpace,
  type IdSpan,
  type Ledger,
  type Restarts,
} from '@tickberg/lakehouse';
import { formatTime, GOLD_TABLE } from '@tickberg/schema';
import { describeIds, IdRuns } from './id-runs';
import { importAgain, rebuildLedger } from './mends';
import type { Report } from './report';
import { isIn, overlap, type Stretch } from './stretch';

/** What gold's rows of one period show. */
export class PeriodIds {
  readonly runs = new IdRuns();
  readonly symbols = new Map<string, Set<string>>();
  /** The times of the files that could not be read. */
  readonly unread: Stretch[] = [];

  constructor(readonly period: Stretch) {}

  noteMarket(exchange: string, symbol: string): void {
    this.symbols.set(exchange, (this.symbols.get(exchange) ?? new Set<string>()).add(symbol));
  }
}

/** Compares each venue's ledger with gold's rows. */
export class Ledgers {
  private readonly stores: LedgerStores;
  /** A ledger is met in every period, and counted once. */
  private readonly counted = new Set<string>();

  constructor(
    restarts: Restarts,
    private readonly report: Report,
  ) {
    this.stores = new LedgerStores(restarts);
  }

  /** Gives the ledgers that are not due for a rebuild. */
  async check(gold: Table, found: PeriodIds): Promise<Ledger[]> {
    const ledgers: Ledger[] = [];
    for (const exchange of new Set([
      ...marketsOf(gold).map((each) => each.exchange),
      ...found.symbols.keys(),
    ])) {
      const { ledger, staleness } = await this.stores.load(gold, exchange);
      const key = `${exchange} ${staleness}`;
      const count = this.counted.has(key) ? 0 : 1;
      this.counted.add(key);
      if (staleness !== undefined) {
        this.report.left(GOLD_TABLE.name, 'ledgers', 'gold has yet to rebuild them', count);
        continue;
      }
      this.report.checked(GOLD_TABLE.name, 'ledgers', count);
      this.compare(ledger, found);
      ledgers.push(ledger);
    }
    return ledgers;
  }

  private compare(ledger: Ledger, { runs, symbols, period, unread }: PeriodIds): void {
    const { exchange } = ledger;
    const fault = (symbol: string, problem: string, then: string = ''): void =>
      this.report.fault(
        'ledger',
        GOLD_TABLE.name,
        `The ledger of ${exchange} ${symbol} ${problem}.`,
        `${rebuildLedger(exchange)} ${then}`.trimEnd(),
      );
    const which = (span: IdSpan): string => `${describeIds(span)}, near ${formatTime(span.fromMicros)}`;
    for (const symbol of symbols.get(exchange) ?? [])
      if (!ledger.symbols.has(symbol)) fault(symbol, 'is missing, though gold has its trades');

    const stored = runs.spacesOf(exchange);
    for (const [space, held] of stored) {
      for (const span of held.flatMap((run) => subtract(run, ledger.spans(space))))
        fault(symbolOfSpace(space), `lacks ${which(span)}, which gold holds and would take again`);
    }
    const wasRead = (span: IdSpan): boolean =>
      isIn(period, span.fromMicros) &&
      isIn(period, span.toMicros) &&
      !unread.some((stretch) => overlap(stretch, { ...span, toMicros: span.toMicros + 1 }));
    for (const [space, spans] of ledger.spaces) {
      for (const span of runsOf(spans.filter(wasRead)).flatMap((run) =>
        subtract(run, stored.get(space) ?? []),
      ))
        fault(symbolOfSpace(space), `has ${which(span)}, which gold lacks`, importAgain(span));
    }
  }
}
