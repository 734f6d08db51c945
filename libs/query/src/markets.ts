import { marketsOf, type Lakehouse } from '@tickberg/lakehouse';
import { didYouMean, GOLD_TABLE, TickbergError } from '@tickberg/schema';

const LISTED_SYMBOLS = 20;

/** Both as the tables spell them. */
export interface MarketChoice {
  readonly symbol: string;
  readonly exchange?: string | undefined;
}

/** The venue may be left out when only one has the symbol. */
export async function resolveMarket(
  lakehouse: Lakehouse,
  { symbol, exchange }: MarketChoice,
): Promise<{ symbol: string; exchange: string }> {
  const markets = marketsOf(await lakehouse.existing(GOLD_TABLE));
  const venues = markets.filter((market) => market.symbol === symbol).map((market) => market.exchange);
  if (exchange !== undefined && venues.includes(exchange)) return { symbol, exchange };
  if (exchange === undefined && venues.length > 0) return { symbol, exchange: onlyVenue(symbol, venues) };
  if (venues.length > 0)
    throw new TickbergError(
      'input',
      `There are no trades of ${symbol} on ${exchange}, only on ${venues.join(', ')}.`,
    );
  const symbols = [...new Set(markets.map((market) => market.symbol))];
  const listed =
    symbols.slice(0, LISTED_SYMBOLS).join(', ') + (symbols.length > LISTED_SYMBOLS ? ' and more' : '');
  throw new TickbergError(
    'input',
    `There are no trades of ${symbol}.${didYouMean(symbol, symbols)} The warehouse has ${listed || 'none yet'}.`,
  );
}

export function onlyVenue(symbol: string, venues: readonly string[]): string {
  if (venues.length === 1) return venues[0];
  throw new TickbergError(
    'usage',
    `Several venues have ${symbol}: ${venues.join(', ')}. Choose one with --exchange.`,
  );
}
