export type { S3Options } from './storage/s3/client';
export { S3Storage } from './storage/s3/storage';
