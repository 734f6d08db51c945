export { collect, type ParsedTrade } from './collect';
export type { Budget, Connector, Control, Get, Page, Reply, RestRequest, VenueMarket } from './connector';
export { CONNECTORS } from './connectors';
export type { FileHints } from './files/identify';
export { tradeFilesAt, type TradeFile } from './files/trade-file';
export { unreadable, type Format, type RecordSink } from './format';
export { formatNamed } from './formats';
export { MarketCache } from './market-cache';
export { MAX_PAGE_TRADES } from './page';
