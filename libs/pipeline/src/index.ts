export { backfillMarket } from './backfill';
export { hintsFrom, type FileFlags } from './file-hints';
export { importFiles } from './import';
export { serveJobs } from './jobs-thread';
export { previewFiles, type FilePreview } from './preview';
export { runAll } from './run';
export type { ImportSummary } from './summary';
