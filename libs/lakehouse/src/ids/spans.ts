import { partitionPoint } from '@tickberg/iceberg';
import { dayOf } from '@tickberg/schema';

/** The trade ids from first to last, with the earliest and latest of their times. */
export interface IdSpan {
  readonly firstId: number;
  readonly lastId: number;
  readonly fromMicros: number;
  readonly toMicros: number;
}

// A list of spans is sorted by id, and no two overlap. A run of consecutive ids is cut into a span
// for each day, which is what tells a duplicate from the same id in another id space.

/** The index of the first span that ends at or after `id`. */
export function spanIndexAt(spans: readonly IdSpan[], id: number): number {
  return partitionPoint(spans, (span) => span.lastId < id);
}

/** The spans that hold any id from `firstId` to `lastId`. */
export function spansOver<Span extends IdSpan>(
  spans: readonly Span[],
  firstId: number,
  lastId: number,
): Span[] {
  const start = spanIndexAt(spans, firstId);
  let end = start;
  while (end < spans.length && spans[end].firstId <= lastId) end++;
  return spans.slice(start, end);
}

/** The ids of both lists. `added` may be in any order and may overlap. */
export function unite(spans: readonly IdSpan[], added: readonly IdSpan[]): IdSpan[] {
  const all = spans.concat(added).sort((a, b) => a.firstId - b.firstId);
  return coalesce(
    all,
    (a, b) => dayOf(a.fromMicros) === dayOf(b.toMicros) && dayOf(a.toMicros) === dayOf(b.fromMicros),
  );
}

/** The runs of consecutive ids, however many days each lasts. */
export function runsOf(spans: readonly IdSpan[]): IdSpan[] {
  return coalesce(spans, () => true);
}

/** The ids missing between the spans, each hole timed by its neighbours. */
export function holesIn(spans: readonly IdSpan[]): IdSpan[] {
  const [first, last] = [spans.at(0), spans.at(-1)];
  return first === undefined || last === undefined ? [] : subtract({ ...first, lastId: last.lastId }, spans);
}

/** The parts of `range` that are in none of `spans`. A cut end takes its time from the span that cut it. */
export function subtract(range: IdSpan, spans: readonly IdSpan[]): IdSpan[] {
  const parts: IdSpan[] = [];
  let { firstId, fromMicros } = range;
  for (const span of spansOver(spans, range.firstId, range.lastId)) {
    if (span.firstId > firstId)
      parts.push({ firstId, lastId: span.firstId - 1, fromMicros, toMicros: span.fromMicros });
    [firstId, fromMicros] = [span.lastId + 1, span.toMicros];
  }
  if (firstId <= range.lastId)
    parts.push({ firstId, lastId: range.lastId, fromMicros, toMicros: range.toMicros });
  return parts;
}

export function idCount(spans: readonly IdSpan[]): number {
  return spans.reduce((count, span) => count + span.lastId - span.firstId + 1, 0);
}

function coalesce(sorted: readonly IdSpan[], joinsNeighbour: (a: IdSpan, b: IdSpan) => boolean): IdSpan[] {
  const spans: IdSpan[] = [];
  for (const span of sorted) {
    const last = spans.at(-1);
    if (
      last !== undefined &&
      (span.firstId <= last.lastId || (span.firstId === last.lastId + 1 && joinsNeighbour(last, span)))
    ) {
      spans[spans.length - 1] = {
        firstId: last.firstId,
        lastId: Math.max(last.lastId, span.lastId),
        fromMicros: Math.min(last.fromMicros, span.fromMicros),
        toMicros: Math.max(last.toMicros, span.toMicros),
      };
    } else spans.push(span);
  }
  return spans;
}
