import { forEachDraft, parsedTrade, type Format, type ParsedTrade } from '@tickberg/exchanges';
import type { Quality, RecordContext, Rejection, TradeDraft } from '@tickberg/schema';
import { checkTrade } from '@tickberg/validation';
import { rulesFor, type Rules } from './rules';

export interface JudgedTrade {
  readonly line: number | undefined;
  /** Undefined if the record cannot be read. */
  readonly trade: (ParsedTrade & { readonly textId: string }) | undefined;
  readonly rejection: Rejection | undefined;
}

export interface Arrival {
  readonly exchange: string;
  readonly quality: Quality;
  readonly nowMicros: number;
}

/** What the rules would say of the first `count` trades in some bytes. Nothing is stored. */
export function judgeTrades(
  format: Format,
  { bytes, context }: { readonly bytes: Buffer; readonly context: RecordContext },
  { exchange, quality, nowMicros }: Arrival,
  count: number,
): JudgedTrade[] {
  const rules = rulesFor(exchange, quality);
  const ruleContext = { ...rules, latestMicros: nowMicros + rules.clockSkewMicros };
  const judged: JudgedTrade[] = [];
  forEachDraft(format, bytes, context, exchange, (draft, { line }) => {
    if (judged.length === count) return;
    const trade =
      draft.malformed === undefined ? { ...parsedTrade(draft, line), textId: draft.textId } : undefined;
    judged.push({ line, trade, rejection: checkTrade(draft, ruleContext) ?? breachOf(draft, rules) });
  });
  return judged;
}

function breachOf(draft: TradeDraft, { bounds }: Rules): Rejection | undefined {
  const detail = bounds
    .filter(({ bound }) => bound.severity !== 'WARN')
    .map((rule) => draft.market && rule.breachBy(draft, draft.market))
    .find((breach) => breach !== undefined);
  return detail === undefined ? undefined : { reason: 'out_of_bounds', detail };
}
