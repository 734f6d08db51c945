import type { IncomingHttpHeaders } from 'node:http';

export interface RestRequest {
  /** Without the venue's prefix. */
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
}

export interface Reply {
  status: number;
  headers: Record<string, string>;
  body: string | Buffer;
}

export function jsonReply(status: number, value: unknown, headers: Reply['headers'] = {}): Reply {
  return jsonTextReply(status, JSON.stringify(value), headers);
}

/** For bodies with bare decimals, which would lose digits or gain exponents as floats. */
export function jsonTextReply(status: number, body: string, headers: Reply['headers'] = {}): Reply {
  return { status, headers: { 'Content-Type': 'application/json; charset=utf-8', ...headers }, body };
}

export function textReply(status: number, body: string): Reply {
  return { status, headers: { 'Content-Type': 'text/plain; charset=utf-8' }, body };
}

/** Ends a request early with the venue's own error. */
export class Rejection extends Error {
  constructor(readonly reply: Reply) {
    super(`rejected with status ${reply.status}`);
  }
}

export function replyOrRejection(answer: () => Reply): Reply {
  try {
    return answer();
  } catch (error) {
    if (error instanceof Rejection) return error.reply;
    throw error;
  }
}

/** The parameter as a whole number, if it is given. Anything else in it throws `rejection()`. */
export function wholeParameter(
  query: URLSearchParams,
  name: string,
  rejection: () => Rejection,
): number | undefined {
  const text = query.get(name);
  if (text === null) return undefined;
  if (!/^\d{1,20}$/.test(text)) throw rejection();
  return Number(text);
}
