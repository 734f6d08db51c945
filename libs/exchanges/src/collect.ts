import {
  formatDecimal,
  Side,
  SIDES,
  TradeDraft,
  type DecimalCell,
  type RecordContext,
} from '@tickberg/schema';
import type { Format } from './format';
import { MarketCache } from './market-cache';

/** A trade as a parser read it, before any rule. An amount is exact text, or says what is wrong with it. */
export interface ParsedTrade {
  readonly line: number | undefined;
  readonly symbol: string | undefined;
  readonly tradeNumber: number;
  readonly fillCount: number;
  readonly timestampMicros: number;
  readonly receivedMicros: number;
  readonly price: string;
  readonly quantity: string;
  readonly side: string | undefined;
}

export interface Parsed {
  readonly trades: ParsedTrade[];
  /** Why each record that could not be read could not be. */
  readonly unreadable: { readonly line: number | undefined; readonly detail: string }[];
  nonTrades: number;
}

/** Where a record is in its bytes. */
export interface RecordPlace {
  readonly start: number;
  readonly end: number;
  readonly line: number | undefined;
}

/** Shows each trade as its parser leaves it, readable or not. Gives the number of non-trade messages. */
export function forEachDraft(
  format: Format,
  bytes: Buffer,
  context: RecordContext,
  exchange: string,
  visit: (draft: TradeDraft, record: RecordPlace) => void,
): number {
  const draft = new TradeDraft();
  let record: RecordPlace;
  let nonTrades = 0;
  format.decode(bytes, context, {
    draft,
    markets: new MarketCache(exchange, context.pairs),
    begin: (start, end, line) => void (record = { start, end, line }),
    nonTrade: () => void nonTrades++,
    trade: () => visit(draft, record),
  });
  return nonTrades;
}

/** Decodes into objects, for looking at a few records. Jobs use a sink that fills columns. */
export function collect(format: Format, bytes: Buffer, context: RecordContext, exchange: string): Parsed {
  const parsed: Parsed = { trades: [], unreadable: [], nonTrades: 0 };
  parsed.nonTrades = forEachDraft(format, bytes, context, exchange, (draft, { line }) => {
    if (draft.malformed === undefined) parsed.trades.push(parsedTrade(draft, line));
    else parsed.unreadable.push({ line, detail: draft.malformed });
  });
  return parsed;
}

/** For a draft that is not malformed. */
export function parsedTrade(draft: TradeDraft, line: number | undefined): ParsedTrade {
  const { tradeNumber, fillCount, timestampMicros, receivedMicros } = draft;
  return {
    line,
    symbol: draft.market?.symbol,
    tradeNumber,
    fillCount,
    timestampMicros,
    receivedMicros,
    price: amountText(draft.price),
    quantity: amountText(draft.quantity),
    side: draft.side === Side.invalid ? undefined : SIDES[draft.side],
  };
}

function amountText(cell: DecimalCell): string {
  return cell.problem ?? formatDecimal(cell.unscaled(), cell.shape.scale);
}
