export type { FileHints } from './files/identify';
export { tradeFilesAt, type TradeFile } from './files/trade-file';
export { unreadable, type RecordSink } from './format';
export { formatNamed } from './formats';
export { MarketCache } from './market-cache';
