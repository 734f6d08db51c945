import type { ImportSummary } from '@tickberg/pipeline';
import type { UndoSummary } from '@tickberg/pipeline/replay';
import type { OutputFormat } from '@tickberg/runtime';
import { formatDay, formatTime } from '@tickberg/schema';
import { printOneRow } from './one-row';

type Line = readonly [label: string, value: number | string, note?: string];

export async function printSummary(
  summary: ImportSummary,
  seconds: number,
  format: OutputFormat,
): Promise<void> {
  const { read, duplicate, rejected, rejectedByReason, withheld, replaced, otherMessages, openGaps } =
    summary;
  if (format !== 'table') {
    const row = {
      read,
      new: summary.new,
      duplicate,
      rejected,
      rejected_by_reason: rejectedByReason,
      withheld,
      replaced,
      other_messages: otherMessages,
      gaps: openGaps,
      seconds: Number(seconds.toFixed(2)),
    };
    await printOneRow(row, format);
    return;
  }
  printLines([
    ['read', read],
    ['new', summary.new],
    ['duplicate', duplicate],
    ['rejected', rejected, rejected > 0 ? 'see: tickberg dlq' : undefined],
    ...Object.entries(rejectedByReason).map(([reason, count]) => [`  ${reason}`, count] as const),
    ...(withheld > 0
      ? [['withheld', withheld, 'deleted or undone; an import brings them back'] as const]
      : []),
    ...(replaced > 0 ? [['replaced', replaced, 'held trades that new rows now stand for'] as const] : []),
    ...(otherMessages > 0
      ? [['skipped', otherMessages, 'titles, headers, log lines and other channels'] as const]
      : []),
    ...closingLines(openGaps, seconds),
  ]);
}

export async function printUndoSummary(
  summary: UndoSummary,
  seconds: number,
  format: OutputFormat,
): Promise<void> {
  const { sourceId, undone, restored, openGaps, unrestorable } = summary;
  if (format === 'table') {
    printLines([
      ['undone', undone, `trades of ${JSON.stringify(sourceId)}`],
      ['restored', restored, restored > 0 ? "other sources' trades that it had kept out" : undefined],
      ...closingLines(openGaps, seconds),
    ]);
  } else {
    const row = {
      source_id: sourceId,
      undone,
      restored,
      gaps: openGaps,
      seconds: Number(seconds.toFixed(2)),
    };
    await printOneRow(row, format);
  }
  for (const { exchange, symbol, fromMicros, toMicros, keptDay } of unrestorable) {
    const range = `--from ${formatTime(fromMicros)} --to ${formatTime(toMicros + 1)}`;
    process.stderr.write(
      `Trades that arrived before ${formatDay(keptDay)} have aged out of silver, and cannot be restored. ` +
        `If another source had this period, import it again, or run: tickberg backfill --exchange ${exchange} --symbol ${symbol} ${range}\n`,
    );
  }
}

function closingLines(openGaps: number, seconds: number): Line[] {
  return [
    ['gaps', openGaps, openGaps > 0 ? 'see: tickberg gaps' : undefined],
    ['seconds', seconds.toFixed(2)],
  ];
}

function printLines(lines: readonly Line[]): void {
  const width = Math.max(...lines.map(([label, value]) => label.length + String(value).length)) + 2;
  for (const [label, value, note] of lines) {
    process.stdout.write(
      `${label}${String(value).padStart(width - label.length)}${note === undefined ? '' : `  (${note})`}\n`,
    );
  }
}
