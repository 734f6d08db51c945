import { runsOf, type Ledger, type Period } from '@tickberg/lakehouse';
import { Identity, type Rejection } from '@tickberg/schema';
import { momentOf, type Holdings } from './holdings';
import { accountedFor, bySource, periodOf, tickOf } from './overlap';
import { TIME_SLACK_MICROS } from './sweep';
import type { TradeKey } from './trade-keys';

const OVERLAP: Rejection = {
  reason: 'overlaps_other_source',
  detail: 'it has no id, and gold holds that time from a source with ids or another time precision',
};

/** Admits one market's unnumbered rows. Gives the periods that trades with text ids now cover. */
export async function admitUnnumbered(
  holdings: Holdings,
  ledger: Ledger,
  symbol: string,
  trades: readonly TradeKey[],
): Promise<Period[]> {
  const periods: Period[] = [];
  for (const ofSource of bySource(trades)) {
    const held = await holdings.around(symbol, ofSource.map(momentOf));
    const heldById = new Map(held.map((trade) => [trade.tradeId, trade]));
    const unheld = ofSource.filter((trade) => !heldById.has(trade.tradeId));
    const overlapping = new Set(
      overlapped(unheld.filter(hasNoId), tickOf(ofSource), held, ledger, symbol).map(
        ({ tradeId }) => tradeId,
      ),
    );
    const accepted: TradeKey[] = [];
    for (const trade of ofSource) {
      const twin = heldById.get(trade.tradeId);
      if (overlapping.has(trade.tradeId)) holdings.rejections.set(trade.row, OVERLAP);
      else if (twin === undefined) {
        holdings.accept(trade.row);
        accepted.push(trade);
        heldById.set(trade.tradeId, trade);
      } else if (trade.ordinal > twin.ordinal && trade.sourceId !== twin.sourceId) {
        // The other source began in the middle of this timestamp, so this one knows the trade's true place.
        holdings.swap(twin, trade.row);
        heldById.set(trade.tradeId, trade);
      }
    }
    const [withoutIds, withIds] = [accepted.filter(hasNoId), accepted.filter((trade) => !hasNoId(trade))];
    if (withoutIds.length > 0) ledger.noteSymbol(symbol, periodOf(withoutIds));
    if (withIds.length > 0) periods.push(periodOf(withIds));
  }
  return periods;
}

/** Takes out the trades without ids that trades with ids, admitted from `rows`, now account for. */
export async function replaceWithoutIds(
  holdings: Holdings,
  ledger: Ledger,
  symbol: string,
  rows: Int32Array,
  periods: readonly Period[],
): Promise<void> {
  const withoutIds = ledger.symbols.get(symbol);
  if (!withoutIds) return;
  const shared = periods
    .map(({ fromMicros, toMicros }) => ({
      fromMicros: Math.max(fromMicros, withoutIds.fromMicros - TIME_SLACK_MICROS),
      toMicros: Math.min(toMicros, withoutIds.toMicros + TIME_SLACK_MICROS),
    }))
    .filter(({ fromMicros, toMicros }) => fromMicros <= toMicros);
  if (shared.length === 0) return;
  const held = await holdings.around(symbol, shared);
  const admitted = Array.from(rows)
    .filter((row) => holdings.isKept[row] === 1)
    .map((row) => holdings.incoming.keyAt(row))
    .filter((trade) => !hasNoId(trade));
  const covered = periodsWithIds(held, ledger, symbol);
  for (const ofSource of bySource(held.filter(hasNoId))) {
    for (const trade of accountedFor(ofSource, covered, admitted)) holdings.replace(trade, admitted[0].row);
  }
}

function overlapped(
  trades: readonly TradeKey[],
  tick: number,
  held: readonly TradeKey[],
  ledger: Ledger,
  symbol: string,
): TradeKey[] {
  if (trades.length === 0) return [];
  const otherPrecisions = bySource(held.filter(hasNoId)).filter(
    (ofSource) => ofSource[0].sourceId !== trades[0].sourceId && tickOf(ofSource) !== tick,
  );
  const covered = [...periodsWithIds(held, ledger, symbol), ...otherPrecisions.map(periodOf)];
  return accountedFor(trades, covered, [
    ...held.filter((trade) => !hasNoId(trade)),
    ...otherPrecisions.flat(),
  ]);
}

function periodsWithIds(held: readonly TradeKey[], ledger: Ledger, symbol: string): Period[] {
  const withTextIds = bySource(held.filter(({ identity }) => identity === Identity.text));
  return [...ledger.spansOfSymbol(symbol).flatMap(runsOf), ...withTextIds.map(periodOf)];
}

function hasNoId({ identity }: TradeKey): boolean {
  return identity === Identity.content;
}
