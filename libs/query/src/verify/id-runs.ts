import { runsOf, spanIndexAt, spansOver, type IdSpan } from '@tickberg/lakehouse';
import type { Group, Trades } from './trades';

type GrowingSpan = { -readonly [Key in keyof IdSpan]: IdSpan[Key] };

/** Runs of ids, by venue and id space. They grow with the holes, and not with the trades. */
export class IdRuns {
  private readonly venues = new Map<string, Map<string, IdSpan[]>>();

  spacesOf(exchange: string): ReadonlyMap<string, readonly IdSpan[]> {
    return this.venues.get(exchange) ?? new Map<string, IdSpan[]>();
  }

  has(exchange: string, space: string, id: number): boolean {
    return spansOver(this.spacesOf(exchange).get(space) ?? [], id, id).length > 0;
  }

  /** Gives the ids that it already had. */
  add(exchange: string, space: string, spans: readonly IdSpan[]): IdSpan[] {
    const spaces = this.venues.get(exchange) ?? new Map<string, IdSpan[]>();
    const runs = spaces.get(space) ?? [];
    this.venues.set(exchange, spaces.set(space, runs));
    const repeated: IdSpan[] = [];
    for (const span of spans) {
      const touching = spansOver(runs, span.firstId - 1, span.lastId + 1);
      for (const run of touching) {
        const [firstId, lastId] = [Math.max(run.firstId, span.firstId), Math.min(run.lastId, span.lastId)];
        if (firstId <= lastId) repeated.push({ ...span, firstId, lastId });
      }
      const [joined] = runsOf([...touching, span].sort(byFirstId));
      runs.splice(spanIndexAt(runs, span.firstId - 1), touching.length, joined);
    }
    return repeated;
  }
}

/** The ids of a group's rows, in order. Spans overlap where rows do. */
export function spansOf({ numbers, fillCounts, times }: Trades, { start, end }: Group): IdSpan[] {
  const spans: GrowingSpan[] = [];
  let last: GrowingSpan | undefined;
  for (let row = start; row < end; row++) {
    const lastId = numbers[row] + Math.max(1, fillCounts[row]) - 1;
    if (last !== undefined && numbers[row] === last.lastId + 1) {
      last.lastId = lastId;
      last.fromMicros = Math.min(last.fromMicros, times[row]);
      last.toMicros = Math.max(last.toMicros, times[row]);
    } else
      spans.push((last = { firstId: numbers[row], lastId, fromMicros: times[row], toMicros: times[row] }));
  }
  return spans.sort(byFirstId);
}

export function describeIds({ firstId, lastId }: IdSpan): string {
  return firstId === lastId ? `id ${firstId}` : `ids ${firstId} to ${lastId}`;
}

function byFirstId(a: IdSpan, b: IdSpan): number {
  return a.firstId - b.firstId;
}
