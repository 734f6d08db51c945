import type { Table } from '@tickberg/iceberg';
import { marketsOf } from '@tickberg/lakehouse';
import { didYouMean } from '@tickberg/schema';
import { ParameterError } from './parameter-error';

const LISTED_SYMBOLS = 20;

/** Both as the tables spell them. */
export interface MarketChoice {
  readonly symbol: string;
  readonly exchange?: string | undefined;
}

export interface HeldMarket {
  readonly symbol: string;
  readonly exchange: string;
}

/** The venue may be left out when only one has the symbol. */
export function resolveMarket(gold: Table, { symbol, exchange }: MarketChoice): HeldMarket {
  const markets = marketsOf(gold);
  const venues = markets.filter((market) => market.symbol === symbol).map((market) => market.exchange);
  if (exchange !== undefined && venues.includes(exchange)) return { symbol, exchange };
  if (exchange === undefined && venues.length > 0) return { symbol, exchange: onlyVenue(symbol, venues) };
  if (venues.length > 0)
    throw new ParameterError(
      'input',
      'exchange',
      `There are no trades of ${symbol} on ${exchange}, only on ${venues.join(', ')}.`,
    );
  const symbols = [...new Set(markets.map((market) => market.symbol))];
  const listed =
    symbols.slice(0, LISTED_SYMBOLS).join(', ') + (symbols.length > LISTED_SYMBOLS ? ' and more' : '');
  throw new ParameterError(
    'input',
    'symbol',
    `There are no trades of ${symbol}.${didYouMean(symbol, symbols)} The warehouse has ${listed || 'none yet'}.`,
  );
}

export function onlyVenue(symbol: string, venues: readonly string[]): string {
  if (venues.length === 1) return venues[0];
  throw new ParameterError(
    'usage',
    'exchange',
    `Several venues have ${symbol}: ${venues.join(', ')}. Choose one with --exchange.`,
  );
}
