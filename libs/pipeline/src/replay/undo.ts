import { dictionaryOf, numbersOf, scanTable, textAt, type Table } from '@tickberg/iceberg';
import {
  agedOutBefore,
  orderUndo,
  receiptOf,
  removeRejected,
  undosOf,
  type Lakehouse,
  type Period,
  type Undo,
} from '@tickberg/lakehouse';
import { restartsIn, type Settings } from '@tickberg/runtime';
import { dayOf, GOLD_TABLE, silverTable } from '@tickberg/schema';
import { displacedBy } from './displaced';
import { Replayer } from './replayer';
import { resolveSource, venuesAmong } from './sources';

export interface UndoOptions {
  /** Leaves what the source brought to other venues. */
  readonly exchange?: string | undefined;
}

/** Where the source had trades, and silver no longer has all that it may have displaced. */
export interface Unrestorable extends Period {
  readonly exchange: string;
  readonly symbol: string;
  /** The first day of arrival that silver has whole. */
  readonly keptDay: number;
}

export interface UndoSummary {
  readonly sourceId: string;
  /** Rows taken out of gold. */
  readonly undone: number;
  /** Trades of other sources that are in gold in their place. */
  readonly restored: number;
  readonly openGaps: number;
  readonly unrestorable: readonly Unrestorable[];
}

/**
 * Takes every import of a source out of gold, the candles and the DLQ, and brings back what it displaced. Once it is
 * ordered the ordinary jobs see it through; only bringing back needs another run after a crash.
 */
export async function undoSource(
  lakehouse: Lakehouse,
  settings: Settings,
  source: string,
  options: UndoOptions = {},
): Promise<UndoSummary> {
  const { id: sourceId, arrivals } = await resolveSource(
    lakehouse,
    await venuesAmong(lakehouse, options.exchange),
    source,
  );
  const replayer = new Replayer(lakehouse, settings);
  const { micros } = replayer;
  // Then gold and the DLQ show all that the source has brought.
  await replayer.layers.finish();
  const unrestorable: Unrestorable[] = [];
  for (const [exchange, untilMicros] of arrivals) {
    const periods = await periodsOf(await lakehouse.open(GOLD_TABLE), exchange, sourceId);
    await removeRejected(lakehouse, exchange, sourceId);
    await orderUndo(lakehouse, exchange, { sourceId, micros, untilMicros, held: heldIn(periods) });
    const silver = await lakehouse.open(silverTable(exchange));
    const keptDay = agedOutBefore(silver);
    for (const [symbol, period] of periods) {
      // No trade arrives before it is made.
      if (dayOf(period.fromMicros) < keptDay) unrestorable.push({ exchange, symbol, ...period, keptDay });
    }
    const undos = undosOf(silver).filter((undo) => undo.sourceId === sourceId);
    await replayer.send(exchange, displacedBy(lakehouse, exchange, undos, restartsIn(settings)));
  }
  const { new: restored, openGaps } = await replayer.finish();
  const { undone = 0 } = receiptOf(await lakehouse.open(GOLD_TABLE), micros) as Partial<
    Record<string, number>
  >;
  return { sourceId, undone, restored, openGaps, unrestorable };
}

/** When the source's trades in gold begin and end, by symbol. */
async function periodsOf(gold: Table, exchange: string, sourceId: string): Promise<Map<string, Period>> {
  const periods = new Map<string, { fromMicros: number; toMicros: number }>();
  const filter = { exchange: [exchange], source_id: [sourceId] };
  for await (const { columns } of scanTable(gold, { columns: ['symbol', 'timestamp'], filter })) {
    const symbols = dictionaryOf(columns.symbol);
    numbersOf(columns.timestamp).forEach((micros, row) => {
      const period = periods.get(textAt(symbols, row));
      if (period === undefined) periods.set(textAt(symbols, row), { fromMicros: micros, toMicros: micros });
      else if (micros < period.fromMicros) period.fromMicros = micros;
      else if (micros > period.toMicros) period.toMicros = micros;
    });
  }
  return periods;
}

function heldIn(periods: ReadonlyMap<string, Period>): Undo['held'] {
  if (periods.size === 0) return undefined;
  return {
    symbols: [...periods.keys()],
    fromMicros: Math.min(...Array.from(periods.values(), ({ fromMicros }) => fromMicros)),
    toMicros: Math.max(...Array.from(periods.values(), ({ toMicros }) => toMicros)),
  };
}
