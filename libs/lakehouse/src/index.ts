export { addUsersColumn, withAddedColumns } from './added-columns';
export { agedOutBefore, agedOutState, firstIntactDay } from './aged-out';
export { alertCursorAt, alertsAfter, type AlertCursor } from './alert-feed';
export { resolveAsOf, tagsOf, type AsOf, type TableView } from './as-of';
export { nextBatch } from './batches';
export { addCounts, receiptOf, Tally, totalsOf, type Counts } from './counts';
export { commitRejected, removeRejected, type Rejected, type Retry, type SourceBatch } from './dlq';
export { extremesOf } from './extremes';
export { CANDLE_TIME, filesInRanges, foreignlyChangedTime, GOLD_TIME, rangeOfFile } from './files-in-time';
export { followedBy, followedState, hasFollowed, seenNow, type Seen } from './followed';
export { foreignChangeMark, foreignlyChangedFiles } from './foreign-change';
export { GapStore, UNFILLED, type Gap } from './gaps';
export { weighByMinutes } from './gold-weight';
export { Ledger, symbolOfSpace, type Period } from './ids/ledger';
export { ledgerFilesOf, LedgerStore, marketsOf, type LoadedLedger } from './ids/ledger-store';
export { LedgerStores } from './ids/ledger-stores';
export { restartsOf, type Restarts } from './ids/restarts';
export { holesIn, idCount, runsOf, spanIndexAt, spansOver, subtract, unite, type IdSpan } from './ids/spans';
export { planIncrement, readIncrement, type Increment } from './increment';
export { Lakehouse, SIGNALS_NAMESPACE } from './lakehouse';
export {
  marketColumns,
  marketId,
  marketIdsInOrder,
  marketIdsOf,
  marketRunsOf,
  marketWithId,
  type MarketRun,
} from './market-ids';
export { batchesBehind, leastOf, positionAtEnd, positionIn, positionState, type Position } from './position';
export { goldWriterId, removalsIn, removalsState, type Removal } from './removals';
export { qualityOf } from './quality';
export { BUSY_HOUR_TRADES, quietDaySpecId } from './quiet-days';
export { replaysOf, replaysState, type Replays } from './replays';
export { rewriteFile } from './rewrite';
export { isUndone, orderUndo, SILVER_WRITER_ID, undosOf, type Undo } from './undos';
export { commitStep } from './step';
export { ALL_TIME, inWholePeriods, joinRanges, overlapOf, piecesOf, type TimeRange } from './time-ranges';
export { BronzeWriter, packRecords } from './bronze-writer';
