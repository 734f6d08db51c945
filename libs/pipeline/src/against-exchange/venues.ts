import { CONNECTORS } from '@tickberg/exchanges';
import { connectorNamed, venueOf } from '@tickberg/ingest-job';
import type { Settings } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';

export type Venue = ReturnType<typeof venueOf>;

/** Both as the tables spell them. */
export interface MarketChoice {
  readonly exchange?: string | undefined;
  readonly symbol?: string | undefined;
}

/** The venues that the flags or else the settings name, each with those of its markets that gold holds. */
export function chosenVenues(
  settings: Settings,
  { exchange, symbol }: MarketChoice,
  held: readonly { exchange: string; symbol: string }[],
): Venue[] {
  const named =
    exchange === undefined
      ? CONNECTORS.filter(({ key }) => {
          const { symbols, rest_url: restUrl } = settings.exchanges[key];
          return symbols.length > 0 || restUrl !== undefined;
        })
      : [connectorNamed(exchange)];
  if (named.length === 0) {
    throw new TickbergError(
      'usage',
      'No venue is named, so none was contacted. Give --exchange, or set exchanges.<venue>.symbols.',
    );
  }
  const venues = named.flatMap((connector) => {
    const symbols = held
      .filter(
        (market) => market.exchange === connector.exchange && market.symbol === (symbol ?? market.symbol),
      )
      .map((market) => market.symbol);
    return symbols.length === 0 ? [] : [venueOf(connector, settings, symbols)];
  });
  if (venues.length > 0) return venues;
  const where = named.map((connector) => connector.exchange).join(' or ');
  throw new TickbergError(
    'input',
    `The warehouse has no trades ${symbol === undefined ? '' : `of ${symbol} `}on ${where} to compare.`,
  );
}
