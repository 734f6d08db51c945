import { groupBy } from '@tickberg/iceberg';
import {
  holesIn,
  runsOf,
  subtract,
  symbolOfSpace,
  type Gap,
  type IdSpan,
  type Ledger,
} from '@tickberg/lakehouse';
import type { GapStatus } from '@tickberg/schema';

/** Brings the unfilled gaps into line with the ledger: ids now held are filled, and new holes are open. */
export function reconcileGaps(unfilled: readonly Gap[], ledger: Ledger): Gap[] {
  const bySpace = gapsBySpace(unfilled, ledger);
  return [...new Set([...ledger.spaces.keys(), ...bySpace.keys()])].flatMap((space) => {
    const runs = runsOf(ledger.spans(space));
    const known = bySpace.get(space) ?? [];
    const successors = known.flatMap((gap) => {
      const left = subtract(gap, runs);
      const filled = subtract(gap, left);
      return filled.length === 0
        ? [gap]
        : [...asGaps(left, space, gap.status), ...asGaps(filled, space, 'filled')];
    });
    return successors.concat(
      asGaps(
        holesIn(runs).flatMap((hole) => subtract(hole, known)),
        space,
        'open',
      ),
    );
  });
}

/** Adds a `deleted` gap for the ids that gold held `before` and no longer does. */
export function withDeleted(unfilled: readonly Gap[], before: Ledger, after: Ledger): Gap[] {
  const bySpace = gapsBySpace(unfilled, after);
  const deleted = [...before.spaces].flatMap(([space, spans]) => {
    const lost = runsOf(spans).flatMap((run) => subtract(run, after.spans(space)));
    return asGaps(
      lost.flatMap((span) => subtract(span, bySpace.get(space) ?? [])),
      space,
      'deleted',
    );
  });
  return unfilled.concat(deleted);
}

function gapsBySpace(gaps: readonly Gap[], ledger: Ledger): Map<string, Gap[]> {
  return groupBy(
    gaps.toSorted((a, b) => a.firstId - b.firstId),
    (gap) => ledger.spaceAt(gap.symbol, gap.toMicros),
  );
}

function asGaps(spans: readonly IdSpan[], space: string, status: GapStatus): Gap[] {
  const symbol = symbolOfSpace(space);
  return spans.map((span) => ({ ...span, symbol, status }));
}
