import { idCount, spansOver, subtract, type IdSpan, type Ledger, type Period } from '@tickberg/lakehouse';
import { formatTime, Identity, type Rejection } from '@tickberg/schema';
import { momentOf, type Holdings } from './holdings';
import { bySpace, fitsTime, sweep } from './sweep';
import type { TradeKey } from './trade-keys';

const PARTIAL_OVERLAP: Rejection = {
  reason: 'partial_overlap',
  detail: 'gold holds some of its trades, but not all, inside another aggregate',
};

/** Admits one market's numbered rows. Gives the periods that its runs of ids now cover and did not before. */
export async function admitNumbered(
  holdings: Holdings,
  ledger: Ledger,
  symbol: string,
  rows: Int32Array,
): Promise<Period[]> {
  const { incoming } = holdings;
  const periods: Period[] = [];
  for (const [space, sorted] of bySpace(incoming, rows, symbol, ledger)) {
    const before = ledger.spans(space);
    const overlapping: TradeKey[] = [];
    const added = sweep(incoming, sorted, before, {
      isNew: (row) => holdings.accept(row),
      conflicts: (row) =>
        holdings.rejections.set(row, idConflict(incoming.numbers[row], incoming.timestamps[row])),
      overlaps: (row) => overlapping.push(incoming.keyAt(row)),
    });
    ledger.add(space, added);
    const replacing =
      overlapping.length === 0
        ? []
        : await admitOverlapping(holdings, symbol, overlapping, ledger.spans(space));
    ledger.add(space, replacing);
    for (const span of added.concat(replacing)) periods.push(reachToNeighbours(span, before));
  }
  return periods;
}

/** Aggregates of which gold holds some ids. One replaces single trades, but never a part of another aggregate. */
async function admitOverlapping(
  holdings: Holdings,
  symbol: string,
  aggregates: readonly TradeKey[],
  spans: readonly IdSpan[],
): Promise<IdSpan[]> {
  const held = (await holdings.around(symbol, aggregates.map(momentOf)))
    .filter(({ identity }) => identity === Identity.number)
    .map((trade) => ({ ...trade, ...momentOf(trade) }))
    .sort((a, b) => a.firstId - b.firstId);
  const added: IdSpan[] = [];
  for (const aggregate of aggregates) {
    const { row, firstId, lastId, timestampMicros } = aggregate;
    const span = { firstId, lastId, ...momentOf(aggregate) };
    const lastAddedId = added.at(-1)?.lastId ?? -1;
    const missing = idCount(subtract(span, spans));
    const trades = spansOver(held, firstId, lastId);
    // The ledger may hold ids that are not among the trades of these hours.
    const fits =
      spansOver(spans, firstId, lastId).some((holder) => fitsTime(holder, timestampMicros)) &&
      (missing === 0 || idCount(subtract(span, trades)) === missing);
    if (!fits) holdings.rejections.set(row, idConflict(firstId, timestampMicros));
    else if (missing === 0 || lastId <= lastAddedId) continue;
    else if (firstId <= lastAddedId || trades.some((trade) => trade.lastId > trade.firstId)) {
      holdings.rejections.set(row, PARTIAL_OVERLAP);
    } else {
      for (const trade of trades) holdings.replace(trade, row);
      holdings.accept(row);
      added.push(span);
    }
  }
  return added;
}

/** Ids that continue a run also cover the time since its last trade. */
function reachToNeighbours(span: IdSpan, spans: readonly IdSpan[]): Period {
  const previous = spansOver(spans, span.firstId - 1, span.firstId - 1).at(0);
  const next = spansOver(spans, span.lastId + 1, span.lastId + 1).at(0);
  return {
    fromMicros: Math.min(span.fromMicros, previous?.toMicros ?? Infinity),
    toMicros: Math.max(span.toMicros, next?.fromMicros ?? -Infinity),
  };
}

function idConflict(id: number, timestampMicros: number): Rejection {
  return {
    reason: 'id_conflict',
    detail: `gold holds trade ${id} at a time other than ${formatTime(timestampMicros)}: this is another venue (give --exchange) or a new numbering (set renumbered)`,
  };
}
