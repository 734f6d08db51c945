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

/** Decodes into objects, for looking at a few records. Jobs use a sink that fills columns. */
export function collect(format: Format, bytes: Buffer, context: RecordContext, exchange: string): Parsed {
  const parsed: Parsed = { trades: [], unreadable: [], nonTrades: 0 };
  const draft = new TradeDraft();
  let line: number | undefined;
  format.decode(bytes, context, {
    draft,
    markets: new MarketCache(exchange, context.pairs),
    begin: (_start, _end, recordLine) => void (line = recordLine),
    nonTrade: () => void parsed.nonTrades++,
    trade() {
      const { tradeNumber, fillCount, timestampMicros, receivedMicros, malformed } = draft;
      if (malformed !== undefined) {
        parsed.unreadable.push({ line, detail: malformed });
        return;
      }
      const side = draft.side === Side.invalid ? undefined : SIDES[draft.side];
      const amounts = { price: amountText(draft.price), quantity: amountText(draft.quantity), side };
      const times = { timestampMicros, receivedMicros };
      parsed.trades.push({
        line,
        symbol: draft.market?.symbol,
        tradeNumber,
        fillCount,
        ...times,
        ...amounts,
      });
    },
  });
  return parsed;
}

function amountText(cell: DecimalCell): string {
  return cell.problem ?? formatDecimal(cell.unscaled(), cell.shape.scale);
}
