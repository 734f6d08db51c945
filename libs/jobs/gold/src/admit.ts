import {
  keepShape,
  numbersOf,
  rowsBetween,
  rowsWhere,
  sliceRows,
  stretchesOf,
  textAt,
  type Batch,
  type Table,
} from '@tickberg/iceberg';
import type { Ledger } from '@tickberg/lakehouse';
import { isFileSource } from '@tickberg/schema';
import { Holdings } from './holdings';
import { admitNumbered } from './numbered';
import { TradeKeys, type TradeKey } from './trade-keys';
import { admitUnnumbered, replaceWithoutIds } from './unnumbered';

/** Decides what becomes of each silver row, and adds the new ids to the ledger. */
export async function admit(gold: Table, ledger: Ledger, silver: Batch): Promise<Holdings> {
  const incoming = new TradeKeys(silver);
  const holdings = new Holdings(gold, ledger.exchange, incoming);
  for (const turn of turnsOf(incoming)) {
    for (const [symbol, rows] of incoming.bySymbol(turn)) {
      ledger.noteSymbol(symbol);
      const periods = await admitNumbered(holdings, ledger, symbol, rows);
      const unnumbered =
        incoming.batch.columns.source_sequence.nulls === undefined ? [] : unnumberedAmong(incoming, rows);
      const textPeriods = await admitUnnumbered(holdings, ledger, symbol, unnumbered);
      await replaceWithoutIds(holdings, ledger, symbol, rows, periods.concat(textPeriods));
    }
  }
  keepShape(new Holdings(gold, ledger.exchange, new TradeKeys(sliceRows(silver, 0, 0))));
  return holdings;
}

function unnumberedAmong(keys: TradeKeys, rows: Int32Array): TradeKey[] {
  const places = rowsWhere(rows.length, (at) => Number.isNaN(keys.numbers[rows[at]]));
  return Array.from(places, (at) => keys.keyAt(rows[at]));
}

/**
 * The rows that are judged together, in order. Among them an aggregate goes before the single trades that it
 * covers, so what is kept depends on where a turn ends. One never spans two silver batches or two sources,
 * nor two blocks of a file with aggregates: then a step or an import that is done again keeps the same rows.
 */
function* turnsOf({ batch: { length, columns }, fillCounts }: TradeKeys): Generator<Int32Array> {
  let offsets: Float64Array | undefined;
  for (const [start, end] of stretchesOf(length, [columns.batch_no, columns.source_id])) {
    let from = start;
    if (isFileSource(textAt(columns.source_id, start)) && hasAggregates(fillCounts, start, end)) {
      offsets ??= numbersOf(columns.platform_sequence);
      for (let row = start; row < end; row++)
        if (offsets[row] !== offsets[from]) yield rowsBetween(from, (from = row));
    }
    yield rowsBetween(from, end);
  }
}

function hasAggregates(fillCounts: Int32Array, start: number, end: number): boolean {
  for (let row = start; row < end; row++) if (fillCounts[row] > 1) return true;
  return false;
}
