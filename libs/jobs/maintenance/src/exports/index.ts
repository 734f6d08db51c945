import type { Lakehouse } from '@tickberg/lakehouse';
import { triggerMs, type Settings, type SideJob } from '@tickberg/runtime';
import { dlqFilesJob, dlqFolderOf } from './dlq-files';
import { qualityMetricsJob, type SendMetrics } from './quality-metrics';

/** What the settings ask to have copied out of the tables. */
export function exportsOf(lakehouse: Lakehouse, settings: Settings): SideJob[] {
  let sender: SendMetrics | undefined;
  const send: SendMetrics = async (venues) => {
    sender ??= (await import('./cloudwatch')).cloudWatchSender(settings.namespace);
    await sender(venues);
  };
  return [
    ...(settings.cloudwatch.enabled ? [{ name: 'cloudwatch', job: qualityMetricsJob(lakehouse, send) }] : []),
    ...(settings.dlq.files
      ? [{ name: 'dlq files', job: dlqFilesJob(lakehouse, dlqFolderOf(settings)) }]
      : []),
  ].map((side) => ({ ...side, triggerMs: triggerMs(settings, 'maintenance') }));
}
