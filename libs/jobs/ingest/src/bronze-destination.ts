import { BronzeWriter, type Lakehouse } from '@tickberg/lakehouse';
import { triggerMs, type Settings } from '@tickberg/runtime';
import type { Destination } from '@tickberg/schema';

/** With no broker, ingest hands its messages to bronze at bronze's trigger. Gap repair covers a crash. */
export function bronzeDestination(settings: Settings, deliver: Destination['deliver']): Destination {
  return { name: 'bronze', flushMs: triggerMs(settings, 'bronze'), maxBatchBytes: 16 << 20, deliver };
}

export function deliverToBronze(lakehouse: Lakehouse): Destination['deliver'] {
  const writer = new BronzeWriter(lakehouse);
  return async (exchange, messages) => {
    await lakehouse.prepare();
    await writer.append(exchange, messages, lakehouse.nowMicros());
  };
}
