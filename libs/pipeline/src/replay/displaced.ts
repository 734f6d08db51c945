import {
  dictionaryOf,
  numbersOf,
  rowsOf,
  rowsWhere,
  scanTable,
  takeRows,
  textAt,
  type Table,
} from '@tickberg/iceberg';
import {
  isUndone,
  LedgerStore,
  subtract,
  undosOf,
  type Lakehouse,
  type Restarts,
  type Undo,
} from '@tickberg/lakehouse';
import {
  GOLD_TABLE,
  MICROS_PER_MINUTE,
  parseTradeRecord,
  SILVER_TRADE_FORMAT,
  silverTable,
  tradeRecord,
} from '@tickberg/schema';
import { fromDlq } from './from-dlq';
import type { RecordGroup } from './records';

/** More than two sources' times for one trade can differ by. */
const MARGIN_MICROS = MICROS_PER_MINUTE;

/**
 * Other sources' trades that the undone ones may have kept out of gold. Silver has those that were duplicates or
 * were replaced, and the DLQ those that were rejected.
 */
export async function* displacedBy(
  lakehouse: Lakehouse,
  exchange: string,
  undos: readonly Undo[],
  restarts: Restarts,
): AsyncGenerator<RecordGroup> {
  const holdings = undos.flatMap(({ held }) => held ?? []);
  if (holdings.length === 0) return;
  const symbols = [...new Set(holdings.flatMap((held) => held.symbols))];
  const times = {
    min: Math.min(...holdings.map(({ fromMicros }) => fromMicros)) - MARGIN_MICROS,
    max: Math.max(...holdings.map(({ toMicros }) => toMicros)) + MARGIN_MICROS,
  };
  const silver = await lakehouse.open(silverTable(exchange));
  yield* unheld(silver, await lakehouse.open(GOLD_TABLE), { exchange, symbols, times, restarts });
  for await (const { records } of fromDlq(lakehouse, { exchange, format: SILVER_TRADE_FORMAT })) {
    const ofMarkets = records.filter(({ bytes }) =>
      symbols.includes(parseTradeRecord(bytes)?.symbol as string),
    );
    yield { records: ofMarkets, areParts: true };
  }
}

interface Scope {
  readonly exchange: string;
  readonly symbols: readonly string[];
  readonly times: { readonly min: number; readonly max: number };
  readonly restarts: Restarts;
}

/** Silver's trades whose numbers gold lacks, and those with no number to tell by. */
async function* unheld(silver: Table, gold: Table, scope: Scope): AsyncGenerator<RecordGroup> {
  const { ledger } = await new LedgerStore(scope.exchange, scope.restarts).load(gold);
  const undos = undosOf(silver);
  for await (const batch of scanTable(silver, {
    filter: { symbol: scope.symbols, timestamp: scope.times },
  })) {
    const { columns } = batch;
    const [sources, symbols] = [columns.source_id, columns.symbol].map(dictionaryOf);
    const [numbers, fillCounts, times, arrivals, batches] = [
      columns.source_sequence,
      columns.fill_count,
      columns.timestamp,
      columns.bronze_ingestion_timestamp,
      columns.batch_no,
    ].map(numbersOf);
    const rows = rowsWhere(batch.length, (row) => {
      const source = textAt(sources, row);
      if (undos.some(({ sourceId, batchNo }) => sourceId === source && batches[row] < batchNo)) return false;
      if (isUndone(undos, source, arrivals[row])) return false;
      if (Number.isNaN(numbers[row])) return true;
      const ids = { firstId: numbers[row], lastId: numbers[row] + fillCounts[row] - 1 };
      const held = ledger.spans(ledger.spaceAt(textAt(symbols, row), times[row]));
      return subtract({ ...ids, fromMicros: 0, toMicros: 0 }, held).length > 0;
    });
    for (const trade of rowsOf(takeRows(batch, rows), silver.schema.fields)) {
      const record = {
        bytes: tradeRecord(trade),
        format: SILVER_TRADE_FORMAT,
        context: {},
        topic: trade.source_id as string,
        partition: 0,
        offset: Number(trade.platform_sequence),
        receivedMicros: Number(trade.ingestion_timestamp),
        arrivalMicros: Number(trade.bronze_ingestion_timestamp),
      };
      yield { records: [record], areParts: true };
    }
  }
}
