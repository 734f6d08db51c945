import type { ImportSummary } from '@tickberg/pipeline';
import { printResult, type OutputFormat } from '@tickberg/runtime';

export async function printSummary(
  summary: ImportSummary,
  seconds: number,
  format: OutputFormat,
): Promise<void> {
  const { read, duplicate, rejected, rejectedByReason, replaced, otherMessages, openGaps } = summary;
  if (format !== 'table') {
    const counts = { read, new: summary.new, duplicate, rejected, rejected_by_reason: rejectedByReason };
    const row = {
      ...counts,
      replaced,
      other_messages: otherMessages,
      gaps: openGaps,
      seconds: Number(seconds.toFixed(2)),
    };
    await printResult({ columns: Object.keys(row), pages: [[row]] }, format);
    return;
  }
  const lines: (readonly [label: string, value: number | string, note?: string])[] = [
    ['read', read],
    ['new', summary.new],
    ['duplicate', duplicate],
    ['rejected', rejected, rejected > 0 ? 'see: tickberg dlq' : undefined],
    ...Object.entries(rejectedByReason).map(([reason, count]) => [`  ${reason}`, count] as const),
    ...(replaced > 0 ? [['replaced', replaced, 'held trades that new rows now stand for'] as const] : []),
    ...(otherMessages > 0
      ? [['skipped', otherMessages, 'headers, log lines and other channels'] as const]
      : []),
    ['gaps', openGaps, openGaps > 0 ? 'see: tickberg gaps' : undefined],
    ['seconds', seconds.toFixed(2)],
  ];
  const width = Math.max(...lines.map(([label, value]) => label.length + String(value).length)) + 2;
  for (const [label, value, note] of lines) {
    process.stdout.write(
      `${label}${String(value).padStart(width - label.length)}${note === undefined ? '' : `  (${note})`}\n`,
    );
  }
}
