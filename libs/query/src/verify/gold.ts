import type { Batch, FileTask } from '@tickberg/iceberg';
import { positionAtEnd, type Restarts } from '@tickberg/lakehouse';
import { CandleComparison, type CandleTable } from './candles';
import { Duplicates } from './duplicates';
import type { Files } from './files';
import { Holes } from './holes';
import { spansOf } from './id-runs';
import { Ledgers, PeriodIds } from './ledgers';
import { Progress } from './progress';
import type { Report } from './report';
import { storedCandles } from './stored-candles';
import { isIn, stretchOfFile, type Stretch } from './stretch';
import { Trades } from './trades';
import type { TimedSubject, View } from './view';

/** A file of gold or of a candle table, and what to do with it. */
interface Reading {
  readonly subject: TimedSubject;
  readonly task: FileTask;
  readonly stretch: Stretch;
  readonly take: (batch: Batch, task: FileTask) => void;
  readonly onUnread: (stretch: Stretch) => void;
}

/** Checks gold and all that comes from it, in one pass over its files. Periods are given in order. */
export class GoldCheck {
  private readonly duplicates: Duplicates;
  private readonly ledgers: Ledgers;
  private readonly holes: Holes;

  constructor(
    private readonly restarts: Restarts,
    private readonly files: Files,
    private readonly report: Report,
  ) {
    this.duplicates = new Duplicates(report);
    this.ledgers = new Ledgers(restarts, report);
    this.holes = new Holes(report);
  }

  async check(view: View, gold: TimedSubject, period: Stretch): Promise<void> {
    const { report } = this;
    const tables: CandleTable[] = [];
    for (const subject of view.candles)
      tables.push({ ...subject, progress: await Progress.of(subject, gold), unread: [] });
    const comparison = new CandleComparison(tables, report);
    const ids = new PeriodIds(period);

    let readings = await this.readingsOf(gold, period, {
      take: (batch, { file }) => {
        const trades = new Trades(batch);
        trades.checkInvariants(file.file_path, report);
        this.addTrades(trades, gold, ids, comparison);
      },
      onUnread: (stretch) => [ids, ...tables].forEach(({ unread }) => unread.push(stretch)),
    });
    for (const table of tables) {
      const more = await this.readingsOf(table, period, {
        take: (batch) => {
          for (const candle of storedCandles(batch, table.timeframe, period, report))
            comparison.addStored(table, candle);
        },
        onUnread: (stretch) => table.unread.push(stretch),
      });
      readings = readings.concat(more);
    }

    readings.sort((a, b) => a.stretch.fromMicros - b.stretch.fromMicros || 0);
    for (const { subject, task, stretch, take, onUnread } of readings) {
      comparison.closeBefore(stretch.fromMicros);
      this.duplicates.closeBefore(stretch.fromMicros);
      if (!(await this.files.check(subject, task, (batch) => take(batch, task)))) onUnread(stretch);
    }
    comparison.closeBefore(Infinity);
    for (const ledger of await this.ledgers.check(gold.table, ids))
      await this.holes.check(view, gold.table, ledger, period);
  }

  private async readingsOf(
    subject: TimedSubject,
    period: Stretch,
    actions: Pick<Reading, 'take' | 'onUnread'>,
  ): Promise<Reading[]> {
    const tasks = await this.files.plan(subject, period);
    if (tasks === undefined) actions.onUnread(period);
    return (tasks ?? []).map((task) => ({
      subject,
      task,
      stretch: stretchOfFile(subject.table, task.file, subject.times),
      ...actions,
    }));
  }

  private addTrades(trades: Trades, gold: TimedSubject, ids: PeriodIds, comparison: CandleComparison): void {
    const lastBatches = positionAtEnd(gold.table).batches;
    for (const group of trades.groups(this.restarts)) {
      if (!isIn(ids.period, group.minuteMicros)) continue;
      ids.noteMarket(group.exchange, group.symbol);
      comparison.addTrades(trades, group);
      if (group.numbering === undefined) {
        this.duplicates.addUnnumbered(trades, group);
        continue;
      }
      const space = `${group.symbol}@${group.numbering}`;
      const spans = spansOf(trades, group);
      this.duplicates.addNumbered(group, space, spans);
      ids.runs.add(group.exchange, space, spans);
      const isLastBatch = group.batchNo === lastBatches[group.writerId];
      this.holes.add(group, space, spans, isLastBatch, trades.arrivals[group.start]);
    }
  }
}
