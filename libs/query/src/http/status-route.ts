import { GOLD_TABLE } from '@tickberg/schema';
import type { FastifyInstance } from 'fastify';
import * as z from 'zod';
import { queryStatus, STATUS_FIELDS } from '../status';
import { resultOf } from '../result';
import type { Backing } from './backing';
import { listResponses, listSchema, rowSchema } from './description';
import { acceptedFormat, contentTypeOf, encodeRows } from './formats';
import { choice } from './parameters';
import { Turns } from './turns';

const FORMATS = ['json', 'csv'] as const;
const QUERY = z.strictObject({
  format: choice(FORMATS, 'By default it goes by `Accept`, and else is JSON.'),
});
const FEED = z.object({
  exchange: z.string(),
  connections: z.int(),
  reconnects: z.int(),
  frames: z.int(),
  dropped_frames: z.int(),
  silent_ms: z.int(),
});

export function addStatus(app: FastifyInstance, { lakehouse, settings, own }: Backing): void {
  const row = rowSchema(STATUS_FIELDS, { totals: z.record(z.string(), z.number()) });
  const schema = {
    operationId: 'status',
    summary: "Each table's size, rate, lag and running totals, and the sockets of this process",
    querystring: QUERY,
    response: listResponses(listSchema(row, { feeds: z.array(FEED) }), FORMATS),
  };
  const turns = new Turns();
  app.get<{ Querystring: z.output<typeof QUERY> }>('/v1/status', { schema }, async (request, reply) => {
    const format = request.query.format ?? acceptedFormat(request.headers.accept, FORMATS);
    const body = await turns.take(reply, async () => {
      const isEmpty = (await lakehouse.find(GOLD_TABLE)) === undefined;
      const tables = isEmpty ? resultOf(STATUS_FIELDS, []) : await queryStatus(lakehouse, settings);
      const feeds = (await own.readFeeds()).map(
        ({ droppedFrames, silentMs, ...counts }): z.output<typeof FEED> => ({
          ...counts,
          dropped_frames: droppedFrames,
          silent_ms: Math.round(silentMs),
        }),
      );
      return encodeRows(format, tables, { next: null, feeds });
    });
    return reply.type(contentTypeOf(format)).send(body);
  });
}
