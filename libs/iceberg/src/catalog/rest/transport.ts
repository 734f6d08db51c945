import { hash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { serviceAddress } from '../../address';
import { IcebergError, type IcebergErrorKind } from '../../error';
import { mayHoldLong, parseExactJson } from '../../spec/json';
import { exchange, NoReply, objectIn, type HttpRequest, type Reply } from './http';
import { stringifyMarked, unmarkJson } from './longs';
import type { RestOptions } from './options';
import { Tokens } from './tokens';

const READ_PAUSES_MS = [50, 400];
/** 419 is the protocol's own code for an expired token. */
const UNAUTHENTICATED = [401, 419];
const MAX_DETAIL_CHARACTERS = 300;

/** The `fetch` under iceberg-js. It adds the token, keeps ids exact, and gives every failure its kind. */
export class Transport {
  readonly address: string;
  private readonly tokens: Tokens;

  constructor(private readonly options: RestOptions) {
    this.address = serviceAddress(options.uri, 'catalog.uri');
    this.tokens = new Tokens(options, this.address);
  }

  /** Few catalogs tag their replies, so the tag here is a hash of the text. A known one gives 304. */
  async fetch(url: string, given: RequestInit = {}): Promise<Response> {
    const { 'If-None-Match': knownTag, ...headers } = (given.headers ?? {}) as Record<string, string>;
    const body = typeof given.body === 'string' ? unmarkJson(given.body) : undefined;
    const request = { method: given.method, headers, body };
    const isWrite = request.method === 'POST';
    const reply = await (isWrite ? this.send(url, request) : this.read(url, request));
    if (reply instanceof NoReply) {
      const kind = isWrite && reply.mayHaveArrived ? 'commit-unknown' : 'unavailable';
      // A catalog reads table metadata from storage, and hangs while that is down.
      const storage = reply.message === 'timed out' ? ', and that the S3 behind it is up (s3.endpoint)' : '';
      throw this.failure(kind, `did not answer (${reply.message}). Check catalog.uri${storage}`, reply);
    }
    if (reply.status >= 300) throw this.refusal(reply, isWrite);
    const tag = hash('sha256', reply.text, 'base64');
    if (tag === knownTag) return responseOf(304, '', tag);
    const json = objectIn(reply.text, parseExactJson);
    if (json === undefined)
      throw this.failure(
        isWrite ? 'commit-unknown' : 'unavailable',
        'did not answer in JSON. Check catalog.uri',
      );
    return responseOf(200, mayHoldLong(reply.text) ? stringifyMarked(json) : reply.text, tag);
  }

  failure(kind: IcebergErrorKind, what: string, cause?: unknown): IcebergError {
    return new IcebergError(kind, `The Iceberg REST catalog at ${this.address} ${what}.`, cause);
  }

  /** Only reads are repeated here. Whether a write landed is for its caller to find out. */
  private async read(url: string, request: HttpRequest): Promise<Reply | NoReply> {
    for (const pauseMs of READ_PAUSES_MS) {
      const reply = await this.send(url, request);
      const isPassing =
        reply instanceof NoReply ? !reply.isTimeout : reply.status >= 500 || reply.status === 429;
      if (!isPassing) return reply;
      await setTimeout(pauseMs);
    }
    return this.send(url, request);
  }

  private async send(url: string, request: HttpRequest, mayRenew = true): Promise<Reply | NoReply> {
    const token = await this.tokens.current();
    const headers = {
      ...request.headers,
      ...(token && { authorization: `Bearer ${token}` }),
    };
    const reply = await exchange(url, { ...request, headers }, this.options.timeoutMs).catch(
      (error: NoReply) => error,
    );
    if (reply instanceof NoReply || reply.status < 300) return reply;
    if (UNAUTHENTICATED.includes(reply.status) && mayRenew && this.tokens.discard(token))
      return this.send(url, request, false);
    const detail = detailOf(reply);
    return { status: reply.status, text: token === undefined ? detail : detail.replaceAll(token, '[token]') };
  }

  private refusal({ status, text }: Reply, isWrite: boolean): IcebergError {
    if (UNAUTHENTICATED.includes(status) || status === 403)
      return this.failure('unavailable', `refused us (${status}). Check ${this.tokens.setting}`);
    const answered = `answered ${status}${text && ` (${text.slice(0, MAX_DETAIL_CHARACTERS)})`}`;
    if (status === 404) return this.failure('not-found', answered);
    if (status === 409) return this.failure('conflict', answered);
    if (status === 400 || status === 406 || status === 422) return this.failure('unsupported', answered);
    const mayHaveLanded = isWrite && (status >= 500 || status === 408);
    return this.failure(
      mayHaveLanded ? 'commit-unknown' : 'unavailable',
      `${answered}. Check catalog.uri, and the catalog's log`,
    );
  }
}

/** The part of a Response that iceberg-js uses. A real one would load all of `fetch`. */
function responseOf(status: number, text: string, tag: string): Response {
  const headers = new Map([
    ['content-type', 'application/json'],
    ['etag', tag],
  ]);
  return { status, ok: status === 200, headers, text: () => Promise.resolve(text) } as unknown as Response;
}

function detailOf({ text }: Reply): string {
  const { message } = (objectIn(text)?.error ?? {}) as { message?: unknown };
  return typeof message === 'string' ? message : '';
}
