import type { Lakehouse } from '@tickberg/lakehouse';
import type { Settings } from '@tickberg/runtime';
import { LAYERS_WORKER } from './workers';

/** The jobs load only for the commands that use this. */
export async function withBulkLakehouse<Outcome>(
  settings: Settings,
  work: (lakehouse: Lakehouse) => Promise<Outcome>,
): Promise<Outcome> {
  return (await import('@tickberg/pipeline/bulk')).withBulkLakehouse(settings, LAYERS_WORKER, work);
}
