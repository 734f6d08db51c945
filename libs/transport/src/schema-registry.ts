import { unescape } from 'node:querystring';
import { messageOf } from '@tickberg/iceberg';
import { TickbergError } from '@tickberg/schema';

const MEDIA_TYPE = 'application/vnd.schemaregistry.v1+json';
const ANSWER_MS = 5000;
const SCHEMA_NOT_FOUND = 40403;
/** Incompatible with the subject's earlier versions, or invalid. */
const REFUSALS = [409, 422];

interface Reply {
  readonly status: number;
  readonly body: { id?: unknown; schema?: unknown; error_code?: unknown; message?: unknown };
}

/** The two calls that we need of Confluent's API. A user and password in the URL are sent as basic authentication. */
export class SchemaRegistry {
  private readonly base: string;
  private readonly headers: Record<string, string> = { accept: MEDIA_TYPE, 'content-type': MEDIA_TYPE };

  constructor(url: string) {
    const { origin, pathname, username, password } = new URL(url);
    this.base = origin + pathname.replace(/\/+$/, '');
    if (username !== '')
      this.headers.authorization = `Basic ${Buffer.from(unescape(`${username}:${password}`)).toString('base64')}`;
  }

  /** The schema's id. Registering it again changes nothing. */
  async register(subject: string, schema: string): Promise<number> {
    const reply = await this.call(`/subjects/${encodeURIComponent(subject)}/versions`, { schema });
    if (reply.status === 200 && typeof reply.body.id === 'number') return reply.body.id;
    throw this.failure(reply);
  }

  /** Undefined when it has no such id. */
  async schemaOf(id: number): Promise<string | undefined> {
    const reply = await this.call(`/schemas/ids/${id}`);
    if (reply.status === 200 && typeof reply.body.schema === 'string') return reply.body.schema;
    if (reply.body.error_code === SCHEMA_NOT_FOUND) return undefined;
    throw this.failure(reply);
  }

  private async call(path: string, content?: object): Promise<Reply> {
    try {
      const response = await fetch(this.base + path, {
        headers: this.headers,
        signal: AbortSignal.timeout(ANSWER_MS),
        ...(content && { method: 'POST', body: JSON.stringify(content) }),
      });
      // A proxy in front of it may answer in HTML.
      const body = (await response.json().catch(() => null)) as Reply['body'] | null;
      return { status: response.status, body: body ?? {} };
    } catch (error) {
      const reason = messageOf((error as Error).cause ?? error);
      throw new TickbergError('unavailable', `${this.service()} is not available: ${reason}.`, error);
    }
  }

  private failure({ status, body: { message } }: Reply): TickbergError {
    if (status === 401 || status === 403)
      return new TickbergError(
        'unavailable',
        `${this.service()} refused our credentials. Check the user and password in that URL.`,
      );
    const detail = typeof message === 'string' ? `: ${message.slice(0, 300)}` : '';
    return new TickbergError(
      REFUSALS.includes(status) ? 'refused' : 'unavailable',
      `${this.service()} answered ${status}${detail}.`,
    );
  }

  private service(): string {
    return `The schema registry at ${this.base} (kafka.schema_registry_url)`;
  }
}
