import { messageOf } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import {
  Bell,
  CAUGHT_UP,
  oneAtATime,
  printResult,
  runOnTrigger,
  systemClock,
  type Job,
  type JobContext,
  type Settings,
} from '@tickberg/runtime';
import { ALERTS_TABLE, TickbergError } from '@tickberg/schema';
import { reprocess } from './reprocess';
import { deliveryJob } from './sinks/delivery';
import { webhookSink } from './sinks/webhook';
import { TablesJob } from './tables-job';

/** A sink is woken by its own process's alerts, and looks this often for another's. */
const SINK_POLL_MS = 10_000;

/** Gold to whales, volume, spreads and their alerts, and the alerts to a webhook. */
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
  const sink = webhookSink(settings.signals.webhook, context?.signal);
  if (sink === undefined) return tables;
  const delivery = deliveryJob(lakehouse, sink);
  return once || context === undefined
    ? oneAtATime([tables, delivery])
    : withDeliveryAside(tables, delivery, context);
}

/** The delivery has a loop of its own, so that a slow or failing receiver holds up no table. */
function withDeliveryAside(tables: Job, delivery: Job, { log, signal }: JobContext): Job {
  const [bell, closing] = [new Bell(), new AbortController()];
  signal.addEventListener('abort', () => closing.abort());
  const step: Job['step'] = () =>
    delivery.step().catch((error: unknown) => {
      throw new TickbergError('unavailable', messageOf(error), error);
    });
  const options = {
    part: 'webhook',
    triggerMs: SINK_POLL_MS,
    signal: closing.signal,
    clock: systemClock,
    log,
    bell,
  };
  let loop: Promise<void> | undefined;
  return {
    async step() {
      const result = await tables.step();
      loop ??= runOnTrigger({ step }, { ...options, report: () => undefined });
      if (result.counts?.[ALERTS_TABLE.name] !== undefined) bell.ring();
      return result;
    },
    async close() {
      closing.abort();
      await loop;
    },
  };
}

function reprocessJob(lakehouse: Lakehouse, settings: Settings, { flags, signal }: JobContext): Job {
  if ((flags.from ?? -Infinity) > (flags.to ?? Infinity))
    throw new TickbergError('usage', '--from is later than --to.');
  return {
    isFinite: true,
    async step() {
      await printResult(await reprocess(lakehouse, settings, { ...flags, signal }), flags.format ?? 'table');
      return CAUGHT_UP;
    },
  };
}
