import * as schema from '@tickberg/schema';
import type * as declared from './library/tickberg';
import * as warehouse from './library/warehouse';

export const { openWarehouse, TickbergError }: typeof declared = {
  openWarehouse: warehouse.openWarehouse,
  TickbergError: schema.TickbergError,
};
