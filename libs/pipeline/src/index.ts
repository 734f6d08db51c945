export { backfillMarket } from './backfill';
export { importFiles } from './import';
export { serveJobs } from './jobs-thread';
export { runAll } from './run';
export type { ImportSummary } from './summary';
