import { subtract, unite, type Gap, type IdSpan } from '@tickberg/lakehouse';

/** The gaps, with an open one for those ids of `span` that none of them has. */
export function withOpen(gaps: readonly Gap[], symbol: string, span: IdSpan): Gap[] {
  const known = unite(
    [],
    gaps.filter((gap) => gap.symbol === symbol),
  );
  return gaps.concat(subtract(span, known).map((part) => ({ ...part, symbol, status: 'open' })));
}

/** The gaps, with the open ids among `lost` now unfillable. */
export function withUnfillable(gaps: readonly Gap[], symbol: string, lost: readonly IdSpan[]): Gap[] {
  const spans = unite([], lost);
  return gaps.flatMap((gap): Gap[] => {
    if (gap.symbol !== symbol || gap.status !== 'open') return [gap];
    const open = subtract(gap, spans);
    const unfillable = subtract(gap, open);
    if (unfillable.length === 0) return [gap];
    return [
      ...open.map((part): Gap => ({ ...part, symbol, status: 'open' })),
      ...unfillable.map((part): Gap => ({ ...part, symbol, status: 'unfillable' })),
    ];
  });
}
