import { Socket } from 'node:net';
import { messageOf } from '@tickberg/iceberg';
import { TickbergError } from '@tickberg/schema';
import pg from 'pg';

/** The longest that any one question to PostgreSQL may hold up the work. */
const TIMEOUT_MS = 3000;

/** One connection. Every failure is an error that names the server and no password. */
export class Session {
  private constructor(
    private readonly url: string,
    private readonly client: pg.Client,
    private readonly socket: Socket,
  ) {}

  static async open(url: string): Promise<Session> {
    // Our own, so that it can be cut: `end` waits for a server that may never answer.
    const socket = new Socket();
    try {
      const client = new pg.Client({
        connectionString: url,
        stream: () => socket,
        fallback_application_name: 'tickberg',
        connectionTimeoutMillis: TIMEOUT_MS,
        query_timeout: TIMEOUT_MS,
      });
      // The next query reports a connection that was lost while idle.
      client.on('error', () => undefined);
      await client.connect();
      return new Session(url, client, socket);
    } catch (error) {
      socket.destroy();
      throw unavailable(url, error);
    }
  }

  async query<Row extends pg.QueryResultRow>(text: string, values?: unknown[]): Promise<Row[]> {
    try {
      return (await this.client.query<Row>(text, values)).rows;
    } catch (error) {
      if (!(error instanceof pg.DatabaseError)) this.socket.destroy();
      throw unavailable(this.url, error);
    }
  }

  async close(): Promise<void> {
    const cut = setTimeout(() => this.socket.destroy(), TIMEOUT_MS);
    if (!this.socket.destroyed) await this.client.end();
    clearTimeout(cut);
  }
}

function unavailable(url: string, error: unknown): TickbergError {
  // A name with several addresses fails with an error for each, and no message of its own.
  const cause = messageOf(error instanceof AggregateError ? error.errors[0] : error);
  return new TickbergError(
    'unavailable',
    `PostgreSQL at ${new URL(url).host} (postgres.url) failed: ${cause}`,
  );
}
