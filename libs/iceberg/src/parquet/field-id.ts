/** The key under which an Arrow field's metadata has its Iceberg id. */
export const FIELD_ID_KEY = 'PARQUET:field_id';
