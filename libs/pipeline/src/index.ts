export { importFiles } from './import';
export type { ImportSummary } from './summary';
