import { dictionaryOf, numbersOf, rowsWhere, takeRows, textAt, type Batch } from '@tickberg/iceberg';
import { isUndone, spansOver, type Gap, type Ledger, type Replays, type Undo } from '@tickberg/lakehouse';
import { gapsBySpace } from './gaps';
import { TradeKeys } from './trade-keys';

export interface Bars {
  /** Those that gold has carried out. */
  readonly undos: readonly Undo[];
  readonly replays: Replays;
  readonly gaps: readonly Gap[];
  readonly ledger: Ledger;
}

/** Parts from the others the rows that would bring back what was undone, or by a replay what was deleted. */
export function withhold(
  silver: Batch,
  { undos, replays, gaps, ledger }: Bars,
): { passed: Batch; withheld: Batch } {
  const sources = dictionaryOf(silver.columns.source_id);
  const hasUndos = sources.values.map((source) => undos.some(({ sourceId }) => sourceId === source));
  const deleted = gapsBySpace(
    gaps.filter(({ status }) => status === 'deleted'),
    ledger,
  );
  if (!hasUndos.includes(true) && (deleted.size === 0 || replays.size === 0))
    return { passed: silver, withheld: takeRows(silver, new Int32Array(0)) };

  const arrivals = numbersOf(silver.columns.bronze_ingestion_timestamp);
  const { numbers, fillCounts, timestamps } = new TradeKeys(silver);
  const isWithheld = (row: number): boolean => {
    const source = textAt(sources, row);
    const undoCount = replays.get(arrivals[row]);
    if (undoCount === undefined) return isUndone(undos, source, arrivals[row]);
    // A replay leaves out by itself what the undos that it knew of cover.
    if (undos.some(({ sourceId }, index) => index >= undoCount && sourceId === source)) return true;
    if (Number.isNaN(numbers[row])) return false;
    const space = ledger.spaceAt(textAt(silver.columns.symbol, row), timestamps[row]);
    return spansOver(deleted.get(space) ?? [], numbers[row], numbers[row] + fillCounts[row] - 1).length > 0;
  };
  const flags = Array.from({ length: silver.length }, (_, row) => isWithheld(row));
  const rowsFlagged = (flag: boolean): Batch =>
    takeRows(
      silver,
      rowsWhere(silver.length, (row) => flags[row] === flag),
    );
  return { passed: rowsFlagged(false), withheld: rowsFlagged(true) };
}
