import { dictionaryOf, numbersOf, rowsWhere, textAt, type Batch, type Table } from '@tickberg/iceberg';
import type { Ledger } from '@tickberg/lakehouse';
import { isFileSource } from '@tickberg/schema';
import { Holdings } from './holdings';
import { admitNumbered } from './numbered';
import { TradeKeys } from './trade-keys';
import { admitUnnumbered, replaceWithoutIds } from './unnumbered';

/** Decides what becomes of each silver row, and adds the new ids to the ledger. */
export async function admit(gold: Table, ledger: Ledger, silver: Batch): Promise<Holdings> {
  const incoming = new TradeKeys(silver);
  const holdings = new Holdings(gold, ledger.exchange, incoming);
  for (const turn of turnsOf(incoming)) {
    for (const [symbol, rows] of incoming.bySymbol(turn)) {
      ledger.noteSymbol(symbol);
      const periods = await admitNumbered(holdings, ledger, symbol, rows);
      const unnumbered = Array.from(
        rowsWhere(rows.length, (at) => Number.isNaN(incoming.numbers[rows[at]])),
        (at) => incoming.keyAt(rows[at]),
      );
      const textPeriods = await admitUnnumbered(holdings, ledger, symbol, unnumbered);
      await replaceWithoutIds(holdings, ledger, symbol, rows, periods.concat(textPeriods));
    }
  }
  return holdings;
}

/**
 * The rows that are judged together, in order. Among them an aggregate goes before the single trades that it
 * covers, so what is kept depends on where a turn ends. One never spans two silver batches or two sources,
 * nor two blocks of a file with aggregates: then a step or an import that is done again keeps the same rows.
 */
function* turnsOf({ batch: { length, columns }, fillCounts }: TradeKeys): Generator<Int32Array> {
  const [batchNumbers, offsets] = [columns.batch_no, columns.platform_sequence].map(numbersOf);
  const sources = dictionaryOf(columns.source_id);
  const all = rowsWhere(length, () => true);
  for (let start = 0, end = 0; start < length; start = end) {
    let hasAggregates = false;
    while (
      end < length &&
      batchNumbers[end] === batchNumbers[start] &&
      sources.codes[end] === sources.codes[start]
    ) {
      if (fillCounts[end++] > 1) hasAggregates = true;
    }
    let from = start;
    if (hasAggregates && isFileSource(textAt(sources, start))) {
      for (let row = start; row < end; row++)
        if (offsets[row] !== offsets[from]) yield all.subarray(from, (from = row));
    }
    yield all.subarray(from, end);
  }
}
