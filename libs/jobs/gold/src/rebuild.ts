import {
  dictionaryOf,
  rowsBetween,
  rowsWhere,
  scanTable,
  textAt,
  type Batch,
  type Table,
} from '@tickberg/iceberg';
import { Ledger, symbolOfSpace, type IdSpan, type Restarts } from '@tickberg/lakehouse';
import { bySpace, sweep } from './sweep';
import { NUMBER_COLUMNS, TradeKeys } from './trade-keys';

/** A venue's ledger, from gold's rows alone. */
export async function rebuildLedger(gold: Table, exchange: string, restarts: Restarts): Promise<Ledger> {
  const ledger = new Ledger(exchange, restarts);
  for await (const batch of scanTable(gold, { columns: NUMBER_COLUMNS, filter: { exchange: [exchange] } }))
    addRows(ledger, batch, rowsBetween(0, batch.length));
  return ledger;
}

/** The ledger as it will be without a source's rows, which are all of these symbols. */
export async function ledgerWithout(
  gold: Table,
  held: Ledger,
  sourceId: string,
  symbols: readonly string[],
): Promise<Ledger> {
  const ledger = held.copy();
  for (const symbol of symbols) ledger.symbols.delete(symbol);
  for (const space of held.spaces.keys())
    if (symbols.includes(symbolOfSpace(space))) ledger.spaces.delete(space);
  const filter = { exchange: [ledger.exchange], symbol: symbols };
  for await (const batch of scanTable(gold, { columns: [...NUMBER_COLUMNS, 'source_id'], filter })) {
    const sources = dictionaryOf(batch.columns.source_id);
    addRows(
      ledger,
      batch,
      rowsWhere(batch.length, (row) => textAt(sources, row) !== sourceId),
    );
  }
  return ledger;
}

function addRows(ledger: Ledger, batch: Batch, added: Int32Array): void {
  const keys = new TradeKeys(batch);
  const { timestamps, numbers } = keys;
  for (const [symbol, rows] of keys.bySymbol(added)) {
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
