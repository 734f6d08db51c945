import type { FastifyInstance, FastifyRequest } from 'fastify';
import * as z from 'zod';
import type { Listing } from '../listing';
import { resultOf } from '../result';
import type { Backing } from './backing';
import { listResponses, listSchema, rowSchema } from './description';
import { acceptedFormat, contentTypeOf, encodeList, FORMATS, type Format } from './formats';
import { DEFAULT_PAGE_ROWS, MAX_DOWNLOAD_ROWS, MAX_PAGE_ROWS, MAX_STORED_TRADES } from './limits';
import type { List } from './lists';
import { pageOf, rangeAfter, toCursor } from './paging';
import { choice, flag } from './parameters';
import { badParameter } from './refusal';
import { Turns } from './turns';

const A_LIMIT = `Expected a whole number from 1 to ${MAX_PAGE_ROWS}.`;
const PAGING = z.object({
  order: choice(['asc', 'desc'], 'Oldest first, which is the default, or newest first.'),
  limit: z
    .preprocess(
      (text) => (typeof text === 'string' && /^\d+$/.test(text) ? Number(text) : text),
      z.int(A_LIMIT).min(1, A_LIMIT).max(MAX_PAGE_ROWS, A_LIMIT),
    )
    .optional()
    .meta({
      description: `Rows in a page: ${DEFAULT_PAGE_ROWS} by default. Without it, CSV and Arrow give the whole range, or a 400 if that is over ${MAX_DOWNLOAD_ROWS} rows.`,
    }),
  cursor: flag(toCursor, 'The value of `next` in the page before.').optional(),
  format: choice(FORMATS, 'By default it goes by `Accept`, and else is JSON.'),
});

type Given = z.output<typeof PAGING> & { readonly from?: number; readonly to?: number };

export function addList(app: FastifyInstance, list: List, backing: Backing): void {
  const parameters = Object.entries(list.parameters);
  const [inPath, inQuery] = [true, false].map((isInPath) =>
    Object.fromEntries(parameters.filter(([name]) => list.path.includes(`:${name}`) === isInPath)),
  );
  const schema = {
    operationId: list.path.split('/')[0],
    summary: list.summary,
    params: z.object(inPath),
    querystring: z.strictObject({ ...inQuery, ...PAGING.shape }),
    response: listResponses(listSchema(rowSchema(list.fields)), FORMATS),
  };
  const turns = new Turns();
  app.get<{ Params: Record<string, unknown>; Querystring: Given }>(
    `/v1/${list.path}`,
    { schema },
    async (request, reply) => {
      const given: Given = { ...request.params, ...request.query };
      if ((given.from ?? 0) > (given.to ?? Infinity)) throw badParameter('from', 'It is later than to.');
      const format = given.format ?? acceptedFormat(request.headers.accept, FORMATS);
      const { body, next } = await turns.take(reply, (signal) =>
        answer(list, given, format, backing, signal),
      );
      if (next !== null) reply.headers({ link: linkTo(request, next), 'x-next-cursor': next });
      return reply.type(contentTypeOf(format)).send(body);
    },
  );
}

async function answer(
  list: List,
  given: Given,
  format: Format,
  backing: Backing,
  signal: AbortSignal,
): Promise<{ body: Buffer; next: string | null }> {
  const { cursor } = given;
  const isWhole = format !== 'json' && given.limit === undefined;
  const limit = isWhole ? MAX_DOWNLOAD_ROWS : (given.limit ?? DEFAULT_PAGE_ROWS);
  const isDescending = given.order === 'desc';
  const query = {
    ...given,
    ...rangeAfter(list.isKeyedByTime ? cursor : undefined, { fromMicros: given.from, toMicros: given.to }),
    isDescending,
    limit: undefined,
    // The row at the cursor comes again, and one more shows whether there is a next page.
    expectedRows: limit + 1 + Math.min(cursor?.given ?? 0, limit),
    maxStoredTrades: MAX_STORED_TRADES,
    signal,
  };
  const { lakehouse, settings } = backing;
  const listing: Listing =
    (await lakehouse.find(list.table)) === undefined
      ? { ...resultOf(list.fields, []), key: [] }
      : await list.query(lakehouse, query, settings);
  const { parts, next } = await pageOf(listing, { route: list.path, isDescending }, cursor, limit);
  if (isWhole && next !== null) {
    throw badParameter(
      'limit',
      `The range has more than ${MAX_DOWNLOAD_ROWS} rows. Narrow it, page through it with limit and cursor, or use tickberg export.`,
    );
  }
  return { body: await encodeList(format, listing.fields, parts, next), next };
}

/** Relative to the request's own address, so that it holds behind a proxy. */
function linkTo({ url }: FastifyRequest, cursor: string): string {
  const parameters = new URLSearchParams(url.includes('?') ? url.slice(url.indexOf('?')) : '');
  parameters.set('cursor', cursor);
  return `<?${parameters.toString()}>; rel="next"`;
}
