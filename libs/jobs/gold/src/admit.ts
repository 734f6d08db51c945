import { numbersOf, rowsWhere, type Batch, type Table } from '@tickberg/iceberg';
import type { Ledger } from '@tickberg/lakehouse';
import { Holdings } from './holdings';
import { admitNumbered } from './numbered';
import { TradeKeys } from './trade-keys';
import { admitUnnumbered, replaceWithoutIds } from './unnumbered';

/**
 * Decides what becomes of each silver row, and adds the new ids to the ledger. It goes batch by batch, so
 * that the outcome does not depend on how many a step takes: a step that is taken again rejects the same rows.
 */
export async function admit(gold: Table, ledger: Ledger, silver: Batch): Promise<Holdings> {
  const incoming = new TradeKeys(silver);
  const holdings = new Holdings(gold, ledger.exchange, incoming);
  const batchNumbers = numbersOf(silver.columns.batch_no);
  const all = rowsWhere(silver.length, () => true);
  for (let start = 0, end = 0; start < silver.length; start = end) {
    while (end < silver.length && batchNumbers[end] === batchNumbers[start]) end++;
    for (const [symbol, rows] of incoming.bySymbol(all.subarray(start, end))) {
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
