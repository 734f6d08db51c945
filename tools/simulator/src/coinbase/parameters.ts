import { jsonReply, Rejection, wholeParameter } from '../venue/reply';

export function badRequest(message: string): Rejection {
  return new Rejection(jsonReply(400, { message }));
}

export function whole(query: URLSearchParams, name: string): number | undefined {
  return wholeParameter(query, name, () => badRequest(`Invalid ${name}`));
}

/** Given in ISO 8601 or as seconds. */
export function timeMs(query: URLSearchParams, name: string): number | undefined {
  const text = query.get(name);
  if (text === null) return undefined;
  const ms = /^\d{1,12}$/.test(text) ? Number(text) * 1000 : Date.parse(text);
  if (Number.isNaN(ms)) throw badRequest(`Invalid ${name}`);
  return ms;
}
