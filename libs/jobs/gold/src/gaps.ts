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

/** The first and last id held, by id space. */
export type Extents = Readonly<Partial<Record<string, readonly [firstId: number, lastId: number]>>>;

/**
 * All the gaps as they are once a source is undone, which reached as far as `before` with the other sources.
 * Ids beyond those that are left are not missing, and ids that only the source had are not filled.
 */
export function afterUndo(gaps: readonly Gap[], before: Extents, ledger: Ledger): Gap[] {
  return [...gapsBySpace(gaps, ledger)].flatMap(([space, inSpace]) => {
    const extent = before[space];
    if (extent === undefined) return inSpace;
    const runs = runsOf(ledger.spans(space));
    const [firstId, lastId] = [runs.at(0)?.firstId ?? Infinity, runs.at(-1)?.lastId ?? -Infinity];
    const standing = inSpace.flatMap((gap) => {
      if (gap.status === 'deleted' || gap.firstId > extent[1] || gap.lastId < extent[0]) return [gap];
      if (gap.status === 'open') return [];
      if (gap.status === 'unfillable') return gap.firstId > firstId && gap.lastId < lastId ? [gap] : [];
      const lost = subtract(gap, runs);
      return lost.length === 0 ? [gap] : asGaps(subtract(gap, lost), space, 'filled');
    });
    // The open ones are worked out afresh, since the source's trades may have given them their ends.
    const closed = standing.filter(({ status }) => status !== 'filled');
    const keyOf = (gap: Gap): string =>
      [gap.status, gap.firstId, gap.lastId, gap.fromMicros, gap.toMicros].join();
    const stored = new Map(inSpace.map((gap) => [keyOf(gap), gap]));
    const open = asGaps(
      holesIn(runs).flatMap((hole) => subtract(hole, closed)),
      space,
      'open',
    );
    return standing.concat(open.map((gap) => stored.get(keyOf(gap)) ?? gap));
  });
}

export function gapsBySpace(gaps: readonly Gap[], ledger: Ledger): Map<string, Gap[]> {
  return groupBy(
    gaps.toSorted((a, b) => a.firstId - b.firstId),
    (gap) => ledger.spaceAt(gap.symbol, gap.toMicros),
  );
}

function asGaps(spans: readonly IdSpan[], space: string, status: GapStatus): Gap[] {
  const symbol = symbolOfSpace(space);
  return spans.map((span) => ({ ...span, symbol, status }));
}
