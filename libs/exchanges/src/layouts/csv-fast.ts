import type { RecordContext, TradeDraft } from '@tickberg/schema';
import type { RecordSink } from '../format';
import { MAX_RECORD_BYTES } from '../limits';
import { Byte } from './byte';
import { placesOf, type Places, type TableLayout } from './table';

/** Fills a draft that has been reset from the row that starts there, and gives where it ends. -1 declines it. */
export type FastRowReader = (bytes: Buffer, start: number, draft: TradeDraft) => number;

export type CsvLayout<Field extends string> = TableLayout<Field> & {
  /** For the commonest rows of a table with these columns, commas and plain numbers. It must agree with `read`. */
  fastReader?(at: Places<NoInfer<Field>>, width: number): FastRowReader | undefined;
};

export interface LineStart {
  readonly start: number;
  readonly line: number;
}

export function fastReaderFor<Field extends string>(
  layout: CsvLayout<Field>,
  context: RecordContext,
): FastRowReader | undefined {
  const { delimiter, decimalMark, header = [], line = 1, titleLines = 0 } = context;
  if (delimiter !== undefined || decimalMark !== undefined || line <= titleLines) return undefined;
  return layout.fastReader?.(placesOf(layout, context), header.length);
}

/** Takes whole lines up to the first that `read` declines, which may be a new header or open a quote. */
export function decodeFast(
  read: FastRowReader,
  bytes: Buffer,
  context: RecordContext,
  sink: RecordSink,
): LineStart {
  const { draft } = sink;
  let start = 0;
  let line = context.line ?? 1;
  for (; start < bytes.length; line++) {
    draft.reset().receivedMicros = NaN;
    const end = read(bytes, start, draft);
    if (end < 0 || end - start > MAX_RECORD_BYTES) break;
    const newline = bytes[end] === Byte.carriageReturn ? end + 1 : end;
    if (bytes[newline] !== Byte.newline) break;
    sink.begin(start, end, line, context);
    sink.trade();
    start = newline + 1;
  }
  return { start, line };
}
