import type { Table } from '@tickberg/iceberg';
import {
  ALL_TIME,
  filesInRanges,
  GOLD_TIME,
  marketsOf,
  piecesOf,
  rangeOfFile,
  type TimeRange,
} from '@tickberg/lakehouse';
import { eventTimeOf, MICROS_PER_HOUR, MICROS_PER_MINUTE, signalTableNamed } from '@tickberg/schema';
import { SLOT_MICROS } from './slots';

const SLOTS_A_PIECE = 100_000;
const [MIN_HOURS, MAX_HOURS] = [3, 31 * 24];

/** Cuts the time that is to be surveyed into pieces that fit in memory, leaving out days on which no table has anything. */
export async function boundedPieces(
  ranges: readonly TimeRange[],
  gold: Table,
  tables: readonly Table[],
): Promise<TimeRange[]> {
  const lengthMicros = ranges.reduce((sum, { min, max }) => sum + max - min, 0);
  if (lengthMicros <= MIN_HOURS * MICROS_PER_HOUR) return [ALL_TIME];
  const hours = Math.floor(
    (SLOTS_A_PIECE * SLOT_MICROS) / MICROS_PER_HOUR / Math.max(1, marketsOf(gold).length),
  );
  const pieceMicros = Math.min(MAX_HOURS, Math.max(MIN_HOURS, hours)) * MICROS_PER_HOUR;
  if (lengthMicros <= pieceMicros) return [ALL_TIME];
  const held: TimeRange[] = [];
  for (const table of [gold, ...tables]) {
    const declaration = signalTableNamed(table.name.name);
    const columns = declaration === undefined ? GOLD_TIME : { time: eventTimeOf(declaration) };
    for (const { file } of await filesInRanges(table, columns, ranges))
      held.push(rangeOfFile(table, file, columns));
  }
  // Each piece costs commits, so short ones that are near each other share one.
  const pieces: TimeRange[] = [];
  for (const piece of piecesOf(ranges, held, MICROS_PER_MINUTE, pieceMicros)) {
    const last = pieces.at(-1);
    if (last !== undefined && piece.max - last.min < pieceMicros)
      pieces[pieces.length - 1] = { ...last, max: piece.max };
    else pieces.push(piece);
  }
  return pieces.length > 0 ? pieces : [ALL_TIME];
}
