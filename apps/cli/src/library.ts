import { TickbergError } from '@tickberg/schema';
import type * as declared from './library/tickberg';
import { openWarehouse } from './library/warehouse';

export { openWarehouse, TickbergError };

/** It compiles only while the exports are what the shipped declarations say. */
export type Checked<Exports extends typeof declared = typeof import('./library')> = Exports;
