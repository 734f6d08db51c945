import { spellMarket, type Market } from '@tickberg/schema';
import { collect } from './collect';
import type { Page } from './connector';
import type { Format } from './format';

export const MAX_PAGE_TRADES = 1000;

export function pageOf(format: Format, exchange: string, market: Market, body: Buffer): Page {
  const pair = spellMarket(market);
  const context = { symbol: pair, pairs: [pair] };
  const trades = collect(format, body, context, exchange).trades.filter(
    ({ tradeNumber }) => tradeNumber >= 0,
  );
  return { body, context, trades: trades.sort((a, b) => a.tradeNumber - b.tradeNumber) };
}
