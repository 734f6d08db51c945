import type { Lakehouse } from '@tickberg/lakehouse';
import {
  CAUGHT_UP,
  printResult,
  rangeOf,
  withSideJobs,
  type Job,
  type JobContext,
  type Settings,
  type SideJob,
} from '@tickberg/runtime';
import { ALERTS_TABLE, TickbergError } from '@tickberg/schema';
import { reprocess } from './reprocess';
import { alertSinks } from './sinks';
import { deliveryJob } from './sinks/delivery';
import { TablesJob } from './tables-job';

/** A sink is woken by its own process's alerts, and looks this often for another's. */
const SINK_POLL_MS = 10_000;

/** Gold to whales, volume, spreads and their alerts, and the alerts to their sinks. */
export function signalsJob(lakehouse: Lakehouse, settings: Settings, context?: JobContext): Job {
  if (context?.flags.reprocess === true) return reprocessJob(lakehouse, settings, context);
  const { asOf, from, to, once = context === undefined } = context?.flags ?? {};
  if ([asOf, from, to].some((flag) => flag !== undefined))
    throw new TickbergError('usage', '--as-of, --from and --to go with --reprocess.');
  const tables = new TablesJob(
    lakehouse,
    settings,
    () => once || context?.signal.aborted === true,
    context?.log,
  );
  const deliveries = alertSinks(settings.signals, context?.signal).map((sink): SideJob => ({
    name: sink.name,
    job: deliveryJob(lakehouse, sink),
    triggerMs: SINK_POLL_MS,
    isWokenBy: ({ counts }) => counts?.[ALERTS_TABLE.name] !== undefined,
  }));
  return withSideJobs(tables, deliveries, context);
}

function reprocessJob(lakehouse: Lakehouse, settings: Settings, { flags, signal }: JobContext): Job {
  const range = rangeOf(flags);
  return {
    isFinite: true,
    async step() {
      const result = await reprocess(lakehouse, settings, { ...range, asOf: flags.asOf, signal });
      await printResult(result, flags.format ?? 'table');
      return CAUGHT_UP;
    },
  };
}
