import { flagNameOf, formatNamed, type FileHints, type TradeFile } from '@tickberg/exchanges';
import type { Settings } from '@tickberg/runtime';
import type { RecordContext, TickbergError } from '@tickberg/schema';
import { judgeTrades, type JudgedTrade } from '@tickberg/silver-job';
import { findFiles, usableFiles } from './usable-files';

const SHOWN_TRADES = 10;
const BLOCK_BYTES = 64 << 10;

export interface FilePreview extends Pick<TradeFile, 'label' | 'format' | 'exchange'> {
  /** What was worked out or told about how to read it, in words. */
  readonly reading: readonly string[];
  readonly trades: readonly JudgedTrade[];
}

/** How `importFiles` would read the first trades of each file, and which files it would refuse. It needs no warehouse. */
export async function previewFiles(
  settings: Settings,
  paths: readonly string[],
  hints: FileHints,
  nowMicros: number,
): Promise<{ previews: FilePreview[]; errors: TickbergError[] }> {
  const errors: TickbergError[] = [];
  const previews: FilePreview[] = [];
  for await (const file of usableFiles(await findFiles(paths, errors), hints, errors)) {
    const { label, exchange } = file;
    const format = formatNamed(file.format);
    if (format === undefined) continue;
    const trades: JudgedTrade[] = [];
    let reading: string[] | undefined;
    for await (const block of file.blocks(BLOCK_BYTES)) {
      reading ??= readingOf(block.context);
      trades.push(
        ...judgeTrades(
          format,
          block,
          { exchange, quality: settings.quality, nowMicros },
          SHOWN_TRADES - trades.length,
        ),
      );
      if (trades.length === SHOWN_TRADES) break;
    }
    previews.push({ label, format: file.format, exchange, reading: reading ?? [], trades });
  }
  return { previews, errors };
}

function readingOf({
  columns = {},
  decimalMark,
  dateOrder,
  timezone,
  isNewestFirst,
}: RecordContext): string[] {
  return [
    Object.entries(columns)
      .map(([field, name]) => `${flagNameOf(field)}=${name}`)
      .join(),
    decimalMark === ',' ? 'decimal commas' : '',
    dateOrder === undefined ? '' : `dates as ${dateOrder}`,
    timezone === undefined ? '' : `times in ${timezone}`,
    isNewestFirst === true ? 'newest first' : '',
  ].filter((words) => words !== '');
}
