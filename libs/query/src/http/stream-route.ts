import { once } from 'node:events';
import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { messageOf, stringifyExactJson } from '@tickberg/iceberg';
import type { AlertCursor } from '@tickberg/lakehouse';
import { systemClock } from '@tickberg/runtime';
import { MICROS_PER_MINUTE, printRow, type AlertRow } from '@tickberg/schema';
import type { FastifyInstance } from 'fastify';
import * as z from 'zod';
import { ALERT_FIELDS, alertChanges, alertCursorNow } from '../alerts';
import { candleChanges } from '../candles/changes';
import { mapPages } from '../listing';
import type { Backing } from './backing';
import { responses } from './description';
import { ALERT_FILTERS } from './lists';
import { choice, MARKETS, TIMEFRAME } from './parameters';
import { Refusal } from './refusal';

const HEARTBEAT_MS = 10_000;
const RETRY_MS = 1000;
const MEDIA_TYPE = 'text/event-stream';
const EVENT_ID = /^(\d{1,16}):(-?\d{1,16}):([\w-]{0,64})$/;
const QUERY = z.strictObject({
  ...MARKETS,
  timeframe: TIMEFRAME.optional(),
  ...ALERT_FILTERS,
  events: choice(['candle', 'alert'], 'Only events of this kind.'),
});

export function addStream(app: FastifyInstance, { lakehouse, settings, log }: Backing): void {
  const schema = {
    operationId: 'stream',
    summary: 'New and changed candles and alerts, as server-sent events',
    querystring: QUERY,
    response: responses(
      'Events named `candle` and `alert`, whose data are rows of /v1/ohlcv and /v1/alerts. With `Last-Event-ID`, the alerts since that event come first.',
      { [MEDIA_TYPE]: z.string() },
    ),
  };
  let open = 0;
  const options = { schema, exposeHeadRoute: false };
  app.get<{ Querystring: z.output<typeof QUERY> }>(
    '/v1/stream',
    options,
    async ({ query, headers }, reply) => {
      if (open >= settings.api.max_streams)
        throw new Refusal(429, `There are already ${open} open streams (api.max_streams).`);
      const controller = new AbortController();
      const { signal } = controller;
      open++;
      reply.raw.once('close', () => {
        open--;
        controller.abort();
      });

      const sources: AsyncIterable<string>[] = [heartbeats(signal)];
      let greeting = `retry: ${RETRY_MS}\n`;
      if (query.events !== 'alert') {
        const widthMicros = query.timeframe ?? MICROS_PER_MINUTE;
        const candles = await candleChanges(lakehouse, { ...query, widthMicros }, signal);
        sources.push(mapPages(candles, (rows) => rows.map((row) => event('candle', row)).join('')));
      }
      if (query.events !== 'candle') {
        const cursor = cursorOf(headers['last-event-id']) ?? (await alertCursorNow(lakehouse));
        const alertEvent = (alert: AlertRow): string =>
          idOf(alert) + event('alert', printRow(alert, ALERT_FIELDS));
        sources.push(
          mapPages(alertChanges(lakehouse, query, cursor, signal), (rows) => rows.map(alertEvent).join('')),
        );
        greeting += idOf(cursor);
      }

      const response = reply.hijack().raw;
      const own = { 'content-type': `${MEDIA_TYPE}; charset=utf-8`, 'x-accel-buffering': 'no' };
      response
        .writeHead(200, { ...(reply.getHeaders() as OutgoingHttpHeaders), ...own })
        .write(`${greeting}\n`);
      await Promise.all(sources.map((source) => send(source, response, signal))).catch((error: unknown) => {
        if (!signal.aborted) log.error({ error: messageOf(error) }, 'a stream failed');
        response.destroy();
      });
    },
  );
}

/** Nothing more is read until the client has taken this, so a slow one gets fewer, later states and costs no memory. */
async function send(
  source: AsyncIterable<string>,
  response: ServerResponse,
  signal: AbortSignal,
): Promise<void> {
  for await (const text of source)
    if (text !== '' && !response.write(text)) await once(response, 'drain', { signal });
}

async function* heartbeats(signal: AbortSignal): AsyncGenerator<string> {
  for (;;) {
    await systemClock.sleep(HEARTBEAT_MS, signal);
    if (signal.aborted) return;
    yield ':\n\n';
  }
}

function event(name: string, row: object): string {
  return `event: ${name}\ndata: ${stringifyExactJson(row)}\n\n`;
}

function idOf({ detected_at: detected, event_time: time, alert_id: id }: AlertCursor): string {
  return `id: ${detected}:${time}:${id.replaceAll(/[^\w-]/g, '')}\n`;
}

function cursorOf(id: string | string[] | undefined): AlertCursor | undefined {
  const [, detected, time, alertId] = EVENT_ID.exec(String(id)) ?? [];
  if (detected === undefined) return undefined;
  return { detected_at: Number(detected), event_time: Number(time), alert_id: alertId };
}
