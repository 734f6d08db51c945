export { toRecordBatch } from '@tickberg/iceberg/arrow';
