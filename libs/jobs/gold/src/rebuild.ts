import { rowsWhere, scanTable, type Table } from '@tickberg/iceberg';
import { Ledger, type IdSpan, type Restarts } from '@tickberg/lakehouse';
import { bySpace, sweep } from './sweep';
import { NUMBER_COLUMNS, TradeKeys } from './trade-keys';

/** A venue's ledger, from gold's rows alone. */
export async function rebuildLedger(gold: Table, exchange: string, restarts: Restarts): Promise<Ledger> {
  const ledger = new Ledger(exchange, restarts);
  for await (const batch of scanTable(gold, { columns: NUMBER_COLUMNS, filter: { exchange: [exchange] } })) {
    const keys = new TradeKeys(batch);
    const { timestamps, numbers } = keys;
    for (const [symbol, rows] of keys.bySymbol(rowsWhere(batch.length, () => true))) {
      // Text ids count as none here, which at worst costs a look at rows that need no replacing.
      const times = Float64Array.from(
        rows.filter((row) => Number.isNaN(numbers[row])),
        (row) => timestamps[row],
      ).sort();
      ledger.noteSymbol(
        symbol,
        times.length === 0 ? undefined : { fromMicros: times[0], toMicros: times[times.length - 1] },
      );
      for (const [space, sorted] of bySpace(keys, rows, symbol, ledger)) {
        // Rows that another engine has added may share ids with ours. They are held all the same.
        const irregular: IdSpan[] = [];
        const note = (row: number): void => {
          const [firstId, time] = [numbers[row], timestamps[row]];
          irregular.push({
            firstId,
            lastId: firstId + keys.fillCounts[row] - 1,
            fromMicros: time,
            toMicros: time,
          });
        };
        const spans = sweep(keys, sorted, [], { isNew: () => undefined, conflicts: note, overlaps: note });
        ledger.add(space, spans.concat(irregular));
      }
    }
  }
  return ledger;
}
