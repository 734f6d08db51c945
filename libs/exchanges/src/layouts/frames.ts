import { unreadable, type Format, type Recognition, type RecordSink } from '../format';
import type { Sample } from '../sample';
import { Byte } from './byte';
import { enveloped, FRAME_START, frameIn, isLogLine, MAY_HOLD_TRADES, receiveTime } from './capture-line';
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
  /** For a frame that `read` passes over: whether it is a trade all the same, whose kind is damaged. */
  resemblesTrade(frame: unknown): boolean;
  /** Fills the draft from a frame of the commonest shape. False leaves the frame to `read`. */
  readFast?(bytes: Buffer, start: number, end: number, sink: RecordSink): boolean;
}

const ONE_ARRAY = /^\s*\[\s*(\{\s*\n|\{.*\}\s*,\s*\{\s*"(stream|e|type|channel)")/;

/** A socket's frames: one as received, or a capture with one a line, each after any prefix. */
export function framesFormat(dialect: FrameDialect, all: readonly FrameDialect[]): Format {
  return {
    name: `${dialect.exchange.toLowerCase()}-frames`,
    cut: cutAtLine,
    isByLine: true,
    recognise: (sample) => recognise(dialect, sample),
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

function recognise(dialect: FrameDialect, sample: Sample): Recognition | undefined {
  if (sample.hints.map !== undefined) return undefined;
  // A frame may be kept as a string in JSON, or as a field of CSV.
  const text = /\{(\\|")"\w/.test(sample.text.slice(0, 65_536))
    ? sample.text.replace(/[\\"]"/g, '"')
    : sample.text;
  const score =
    (text.match(dialect.tradeMark)?.length ?? 0) + (text.search(dialect.otherMark) >= 0 ? 0.5 : 0);
  if (score === 0) return undefined;
  const isOneArray = ONE_ARRAY.test(text.slice(0, 65_536)) && !/^\s*\[.*\]\s*\n\s*\S/.test(text);
  const refusal = isOneArray
    ? 'it is one JSON array of frames. Write it with one frame on each line'
    : undefined;
  return { score, exchange: dialect.venueOf?.(text) ?? dialect.exchange, namesSymbol: true, refusal };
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
  const { frame, prefix, fault } = frameIn(text, [dialect, ...all]);
  if (fault !== undefined) return isLogLine(text, prefix) ? sink.nonTrade() : unreadable(sink, fault);
  const readTrades = (value: unknown, receivedMicros: number): boolean => {
    sink.draft.receivedMicros = receivedMicros;
    // Another venue's trade must not pass for a message that can be ignored.
    return [dialect, ...all.filter((other) => other !== dialect)].some((each) =>
      each.read(value, sink, () => {
        if (each !== dialect) sink.draft.exchange = each.exchange;
        sink.trade();
      }),
    );
  };
  if (readTrades(frame, receiveTime(prefix))) return;
  if (dialect.resemblesTrade(frame))
    return unreadable(sink, 'it looks like a trade, but is not marked as one');
  let isAccountedFor = false;
  for (const inner of MAY_HOLD_TRADES.test(text) ? enveloped(frame) : []) {
    if (inner.fault !== undefined) unreadable(sink, inner.fault);
    else if (!readTrades(inner.frame, receiveTime(`${prefix} ${inner.prefix}`))) continue;
    isAccountedFor = true;
  }
  if (!isAccountedFor) sink.nonTrade();
}
