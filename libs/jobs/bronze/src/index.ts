export { fileBatches, type BatchSizes } from './file-batches';
export { bronzeJob } from './job';
