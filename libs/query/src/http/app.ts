import type { RequestListener } from 'node:http';
import rateLimit from '@fastify/rate-limit';
import swagger from '@fastify/swagger';
import { messageOf } from '@tickberg/iceberg';
import Fastify, { type FastifyInstance, type FastifyReply } from 'fastify';
import { jsonSchemaTransform } from 'fastify-type-provider-zod';
import type * as z from 'zod';
import { lacksKey } from './access';
import { SharedLakehouse, type Backing } from './backing';
import { addDashboard } from './dashboard';
import { MAX_UNSENT_BYTES, SMALL_REPLY_BYTES } from './limits';
import { addList } from './list-route';
import { LISTS } from './lists';
import { validatorOf } from './parameters';
import { Refusal, refusalOf } from './refusal';
import { addStatus } from './status-route';
import { addStream } from './stream-route';

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

/** The routes, their description and the dashboard. */
export async function createApp(given: Backing, dashboardUrl: string): Promise<RequestListener> {
  const backing = { ...given, lakehouse: new SharedLakehouse(given.lakehouse) };
  const { settings, log } = backing;
  const refuse = (error: unknown, reply: FastifyReply): void => {
    const { status, body } = refusalOf(error);
    if (status >= 500 && !(error instanceof Refusal) && !reply.raw.destroyed)
      log.error({ route: reply.request.routeOptions.url, error: messageOf(error) }, 'a request failed');
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (status === 429 || status === 503) reply.header('retry-after', 1);
    void reply.code(status).type('application/json').send(JSON.stringify(body));
  };
  const app = Fastify({ frameworkErrors: (error, _, reply) => refuse(error, reply) });
  app.setValidatorCompiler<z.ZodObject>(({ schema }) => validatorOf(schema));
  // The replies' schemas are for the description. Every route encodes its own body.
  app.setSerializerCompiler(() => JSON.stringify);
  app.setErrorHandler((error, _, reply) => refuse(error, reply));
  app.setNotFoundHandler((_, reply) =>
    refuse(new Refusal(404, 'There is no such route. /openapi.json lists them, and all are GET.'), reply),
  );
  app.addHook('onRequest', (_, reply, done) => {
    reply.headers(HEADERS);
    done();
  });
  const max = settings.api.requests_per_second;
  await app.register(rateLimit, {
    max,
    timeWindow: 1000,
    errorResponseBuilder: () => new Refusal(429, `Over ${max} requests a second (api.requests_per_second).`),
  });
  await app.register(swagger, { openapi: descriptionHead(backing), transform: jsonSchemaTransform });

  addDashboard(app, dashboardUrl);
  app.get('/openapi.json', { schema: { hide: true } }, () => app.swagger());
  await app.register((api, _, registered) => {
    // After the rate limit, so that guesses at the key count towards it.
    api.addHook('preValidation', ({ headers }, __, done) => {
      const advice = 'Send the API key in Authorization: Bearer, or in X-API-Key.';
      done(lacksKey(headers, settings) ? new Refusal(401, advice) : undefined);
    });
    limitUnsentBytes(api);
    for (const list of LISTS) addList(api, list, backing);
    addStatus(api, backing);
    addStream(api, backing);
    registered();
  });
  await app.ready();
  return (request, response) => app.routing(request, response);
}

function descriptionHead({ settings }: Backing): object {
  const securitySchemes = {
    bearer: { type: 'http', scheme: 'bearer' },
    header: { type: 'apiKey', in: 'header', name: 'X-API-Key' },
  };
  return {
    openapi: '3.1.0',
    info: {
      title: 'tickberg',
      version: '1',
      description: 'Trades, candles and alerts. Decimals are exact strings, and times are ISO 8601 in UTC.',
    },
    ...(settings.api.key !== undefined && {
      components: { securitySchemes },
      security: [{ bearer: [] }, { header: [] }],
    }),
  };
}

/** Clients that do not read their replies can hold only so much memory, and then no large reply is sent. */
function limitUnsentBytes(app: FastifyInstance): void {
  let unsent = 0;
  app.addHook('onSend', (_, { raw }, body, done) => {
    const bytes = body instanceof Buffer && !raw.destroyed ? body.length : 0;
    if (unsent > MAX_UNSENT_BYTES && bytes > SMALL_REPLY_BYTES)
      return done(new Refusal(503, 'Other clients have yet to read their replies. Try again.'));
    unsent += bytes;
    raw.once('close', () => (unsent -= bytes));
    done(null, body);
  });
}
