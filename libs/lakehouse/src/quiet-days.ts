import type { Table } from '@tickberg/iceberg';

/** A past day of gold with fewer trades than this an hour gets one file, not one an hour. */
export const BUSY_HOUR_TRADES = 2000;

/** Gold's partition spec by date alone. */
export function quietDaySpecId(gold: Table): number | undefined {
  return gold.metadata['partition-specs'].find(
    ({ fields }) => fields.length === 1 && fields[0].name === 'exchange_date',
  )?.['spec-id'];
}
