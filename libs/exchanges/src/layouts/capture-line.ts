import { parseEpochTime, parseIsoTime } from '@tickberg/schema';
import { arrayOf, NOT_JSON, objectOf, parseRecord } from '../json';
import { MAX_RECORD_BYTES } from '../limits';

// Finds the frame in a line of a capture, among whatever its recorder wrote around it.

export const FRAME_START = /\{|\[\s*[\d.]+\s*,\s*[[{]/;
/** For a prefix that has braces or brackets of its own. */
const SURE_FRAME_START = /\{\s*"|\[\s*\d+\s*,\s*\[/;
const LOG_WORD =
  /^\s*(#|\/\/|```)|:\/\/|\b(trace|debug|info|notice|warn(ing)?|error|fatal|(dis|re)?connect\w*|(un)?subscri\w+|(re)?start\w*|stop\w*|open\w*|clos(ed?|ing)|retry\w*|timeout|heartbeat|p[io]ng)\b/i;
const TIME_AND_WORDS = /^\W{0,3}(\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d|\d{10}).*\b\p{L}{2,20} \p{L}{2}/u;
const RECEIVE_TIME = /\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?|\d{10,19}(?:\.\d+)?/;
export const MAY_HOLD_TRADES = /trade|match|\\u/i;
/** A trade's mark in any quotes, as when a recorder prints an object and not its JSON. */
const SPEAKS_OF_A_TRADE = /\be['"\\]*\s?:\s?['"\\]*(agg)?trade|trade_id|['"]trade['"\\]*,\s?['"\\]+\w+\//i;
/** Where recorders put the frame, when they write a JSON object around it. */
const ENVELOPE_KEYS = ['message', 'msg', 'data', 'payload', 'frame', 'raw', 'body', 'event'];

export interface Found {
  readonly frame?: unknown;
  /** What came with the frame, which may say when it was received. */
  readonly prefix: string;
  readonly fault?: string | undefined;
}

export function frameIn(text: string, dialects: readonly { readonly tradeMark: RegExp }[]): Found {
  const start = text.search(FRAME_START);
  if (start < 0) return { prefix: text, fault: 'it holds no frame' };
  if (text.length > MAX_RECORD_BYTES) {
    // A whole order book is not worth the memory that parsing it takes.
    const holdsTrades = dialects.some(({ tradeMark }) => text.search(tradeMark) >= 0);
    if (!holdsTrades && /[\]}]$/.test(text)) return { prefix: '' };
  }
  const first = frameAt(text, start);
  if (first.fault !== NOT_JSON) return first;
  const sure = text.search(SURE_FRAME_START);
  const second = sure > start ? frameAt(text, sure) : first;
  return second.fault === undefined ? second : first;
}

function frameAt(text: string, start: number): Found {
  const prefix = text.slice(0, start);
  const { value, fault } = parseFrame(text.slice(start));
  if (fault !== NOT_JSON) return { frame: value, prefix, fault };
  // A recorder may put the frame in quotes, or a comma or a time after it.
  const json = text.slice(start, Math.max(text.lastIndexOf('}'), text.lastIndexOf(']')) + 1);
  if (!/^["']?[\s,;|]{0,3}[\d\s:.TZ+-]{0,40}$/.test(text.slice(start + json.length)))
    return { prefix, fault };
  const bare = parseFrame(prefix.endsWith('"') && json.includes('""') ? json.replaceAll('""', '"') : json);
  return { frame: bare.value, prefix: `${prefix} ${text.slice(start + json.length)}`, fault: bare.fault };
}

function parseFrame(text: string): ReturnType<typeof parseRecord> {
  if (text.length > MAX_RECORD_BYTES || MAY_HOLD_TRADES.test(text)) return parseRecord(text);
  try {
    // Most frames of a capture are order books, for which the native parser is exact enough.
    return { value: JSON.parse(text) };
  } catch {
    return { fault: NOT_JSON };
  }
}

/** For a line whose frame, if it has one, cannot be read. One that is cut short is no log line. */
export function isLogLine(text: string, prefix: string): boolean {
  if (text.length > MAX_RECORD_BYTES || SPEAKS_OF_A_TRADE.test(text)) return false;
  const rest = text.slice(prefix.length);
  if (/^(\{\s*("|$)|\[)/.test(rest) || /\[\d+,?$/.test(text)) return false;
  return /^[[\]]$/.test(text) || LOG_WORD.test(prefix) || TIME_AND_WORDS.test(prefix.slice(0, 200));
}

/** The frames inside `{"received": …, "message": frame}` or `[received, frame]`, as JSON or as a string of it. */
export function enveloped(envelope: unknown): Found[] {
  const candidates = Array.isArray(envelope)
    ? arrayOf(envelope)
    : ENVELOPE_KEYS.map((key) => objectOf(envelope)[key]);
  const isFrame = (value: unknown): boolean =>
    typeof value === 'string' ? /^(\{"|\[\d)/.test(value) : typeof value === 'object' && value !== null;
  const prefix = Object.values(envelope ?? {})
    .filter((value) => !isFrame(value))
    .join(' ')
    .slice(0, 200);
  return candidates.filter(isFrame).map((inner) => {
    const { value, fault } =
      typeof inner === 'string' ? parseRecord(inner) : { value: inner, fault: undefined };
    return { frame: value, prefix, fault };
  });
}

export function receiveTime(prefix: string): number {
  const [time = ''] = RECEIVE_TIME.exec(prefix) ?? [];
  const micros = parseEpochTime(time) ?? parseIsoTime(time);
  return micros !== undefined && Number.isSafeInteger(micros) ? micros : NaN;
}
