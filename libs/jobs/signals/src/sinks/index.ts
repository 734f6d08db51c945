import { durationMicros, type Settings } from '@tickberg/runtime';
import type { AlertSink } from './delivery';
import { webhookSender } from './webhook';

/** The sinks that the settings name. */
export function alertSinks({ webhook, dynamodb }: Settings['signals'], signal?: AbortSignal): AlertSink[] {
  const sinks: AlertSink[] = [];
  const add = (name: string, maxAge: string, send: AlertSink['send']): void =>
    void sinks.push({ name, maxAgeMicros: maxAge === 'forever' ? Infinity : durationMicros(maxAge), send });
  if (webhook.url !== undefined)
    add('webhook', webhook.max_age, webhookSender(webhook.url, webhook.token, signal));
  const { table } = dynamodb;
  if (table !== undefined) {
    let send: AlertSink['send'] | undefined;
    add('dynamodb', dynamodb.max_age, async (...alert) => {
      send ??= (await import('./dynamodb')).dynamoDbSender(table, signal);
      await send(...alert);
    });
  }
  return sinks;
}
