import type { FilePreview } from '@tickberg/pipeline';
import { printResult, type OutputFormat, type Row } from '@tickberg/runtime';
import { formatTime } from '@tickberg/schema';

const FILE_COLUMNS = ['file', 'format', 'exchange', 'read_as'];
const TRADE_COLUMNS = [
  'line',
  'symbol',
  'id',
  'fill_count',
  'timestamp',
  'price',
  'quantity',
  'side',
  'error_reason',
  'error_detail',
];

/** A table shows each file above its trades. CSV and JSON have a row for each trade, with its file's columns. */
export async function printPreviews(previews: readonly FilePreview[], format: OutputFormat): Promise<void> {
  const files = previews.map(({ label, format: name, exchange, reading, trades }) => ({
    file: { file: label, format: name, exchange, read_as: reading.join('; ') },
    trades: trades.map(rowOf),
  }));
  const sections = files.flatMap(({ file, trades }) => [
    { columns: FILE_COLUMNS, pages: [[file]] },
    { columns: TRADE_COLUMNS.filter((name) => trades.some((row) => row[name] !== null)), pages: [trades] },
  ]);
  const pages = files.map(({ file, trades }) => trades.map((trade) => ({ ...file, ...trade })));
  await printResult({ columns: [...FILE_COLUMNS, ...TRADE_COLUMNS], pages, sections }, format);
}

function rowOf({ line, trade, rejection }: FilePreview['trades'][number]): Row {
  const { tradeNumber = NaN, textId = '', timestampMicros = NaN } = trade ?? {};
  const amount = (text: string = ''): string | null => (/^\d/.test(text) ? text : null);
  return {
    line: line ?? null,
    symbol: trade?.symbol ?? null,
    id: Number.isNaN(tradeNumber) ? textId || null : String(tradeNumber),
    fill_count: trade?.fillCount ?? null,
    timestamp: Number.isSafeInteger(timestampMicros) ? formatTime(timestampMicros) : null,
    price: amount(trade?.price),
    quantity: amount(trade?.quantity),
    side: trade?.side ?? null,
    error_reason: rejection?.reason ?? null,
    error_detail: rejection?.detail ?? null,
  };
}
