import { parseEpochTime, parseIsoTime } from '@tickberg/schema';
import { unreadable, type Format, type RecordSink } from '../format';
import { parseExact } from '../json';
import { Byte } from './byte';
import { cutAtLine, forEachLine } from './lines';

/** How one venue's socket frames look. */
export interface FrameDialect {
  readonly exchange: string;
  /** Found in each trade frame, and in its other frames. Both are global. */
  readonly tradeMark: RegExp;
  readonly otherMark: RegExp;
  /** The venue of a capture, when the dialect is shared by several. */
  venueOf?(sampleText: string): string;
  /** Fills the sink's draft and calls `emit` for each trade. False when the frame has none. */
  read(frame: unknown, sink: RecordSink, emit: () => void): boolean;
  /** Fills the draft from a frame of the commonest shape. False leaves the frame to `read`. */
  readFast?(bytes: Buffer, start: number, end: number, sink: RecordSink): boolean;
}

const FRAME_START = /\{|\[\s*\d+\s*,\s*[[{]/;
const LOG_LINE =
  /^#|:\/\/|\b(trace|debug|info|warn(ing)?|error|(dis|re)?connect\w*|subscrib\w+|closed?|p[io]ng)\b/i;
const RECEIVE_TIME = /\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?|\d{10,19}(?:\.\d+)?/;
const MAY_HOLD_TRADES = /trade|match|\\u/i;

/** A socket's frames: one as received, or a capture with one a line, each after any prefix. */
export function framesFormat(dialect: FrameDialect, all: readonly FrameDialect[]): Format {
  return {
    name: `${dialect.exchange.toLowerCase()}-frames`,
    cut: cutAtLine,
    recognise: (text) => {
      const score =
        (text.match(dialect.tradeMark)?.length ?? 0) + (text.search(dialect.otherMark) >= 0 ? 0.5 : 0);
      const exchange = dialect.venueOf?.(text) ?? dialect.exchange;
      return score > 0 ? { score, exchange, namesSymbol: true } : undefined;
    },
    decode: (bytes, context, sink) => {
      const decodeRecord = (start: number, end: number, line?: number): void => {
        sink.begin(start, end, line, context);
        if (!decodeFast(bytes, start, end, dialect, sink))
          decodeText(bytes.toString('utf8', start, end), dialect, all, sink);
      };
      if (context.line === undefined) decodeRecord(0, bytes.length);
      else forEachLine(bytes, context.line, decodeRecord);
    },
  };
}

function decodeFast(
  bytes: Buffer,
  start: number,
  end: number,
  dialect: FrameDialect,
  sink: RecordSink,
): boolean {
  if (dialect.readFast === undefined) return false;
  let frameStart = start;
  while (frameStart < end && bytes[frameStart] !== Byte.openBrace) frameStart++;
  if (!dialect.readFast(bytes, frameStart, end, sink)) return false;
  sink.draft.receivedMicros = NaN;
  if (frameStart > start) {
    const prefix = bytes.toString('utf8', start, frameStart);
    if (`${prefix}{`.search(FRAME_START) < prefix.length) return false;
    sink.draft.receivedMicros = receiveTime(prefix);
  }
  sink.trade();
  return true;
}

function decodeText(
  text: string,
  dialect: FrameDialect,
  all: readonly FrameDialect[],
  sink: RecordSink,
): void {
  const frameStart = text.search(FRAME_START);
  const frame = frameStart < 0 ? undefined : parseFrame(text.slice(frameStart));
  if (frame === undefined) {
    if (frameStart < 0 && LOG_LINE.test(text)) sink.nonTrade();
    else unreadable(sink, frameStart < 0 ? 'it holds no frame' : 'it is not valid JSON');
    return;
  }
  sink.draft.receivedMicros = receiveTime(text.slice(0, frameStart));
  // Another venue's trade must not pass for a message that can be ignored.
  const hasTrades = [dialect, ...all.filter((other) => other !== dialect)].some((each) =>
    each.read(frame, sink, () => {
      if (each !== dialect) sink.draft.exchange = each.exchange;
      sink.trade();
    }),
  );
  if (!hasTrades) sink.nonTrade();
}

function parseFrame(text: string): unknown {
  try {
    // Most frames of a capture are order books, for which the native parser is exact enough.
    return MAY_HOLD_TRADES.test(text) ? parseExact(text) : JSON.parse(text);
  } catch {
    return undefined;
  }
}

function receiveTime(prefix: string): number {
  const [time = ''] = RECEIVE_TIME.exec(prefix) ?? [];
  const micros = parseEpochTime(time) ?? parseIsoTime(time);
  return micros !== undefined && Number.isSafeInteger(micros) ? micros : NaN;
}
