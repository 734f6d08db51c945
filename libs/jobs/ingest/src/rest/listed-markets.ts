import type { Get, VenueMarket } from '@tickberg/exchanges';
import { messageOf } from '@tickberg/iceberg';
import { nearest, TickbergError } from '@tickberg/schema';
import type { Venue } from '../venue';

export interface Listing {
  readonly markets: VenueMarket[];
  /** One for each market that the venue does not have. */
  readonly unknown: TickbergError[];
  /** Why the list is missing, if it is. The markets are then named by our guess. */
  readonly failure?: string;
}

/** The venue's markets under its own names, with base and quote from its own list. */
export async function listedMarkets({ connector, markets: wanted }: Venue, get: Get): Promise<Listing> {
  let listed: Map<string, VenueMarket>;
  try {
    listed = new Map((await connector.rest.markets(get, wanted)).map((market) => [market.symbol, market]));
    if (listed.size === 0) throw new Error('Its list of markets is empty.');
  } catch (error) {
    return { markets: [...wanted], unknown: [], failure: messageOf(error) };
  }
  const unknown = wanted
    .filter(({ symbol }) => !listed.has(symbol))
    .map((market) => {
      const meant = listed.get(nearest(market.symbol, listed.keys()) ?? '');

      return new TickbergError(
        'input',
        `${connector.exchange} has no market ${market.symbol}.${meant ? ` Did you mean ${meant.symbol}?` : ''}`,
      );
    });
  return { markets: wanted.flatMap(({ symbol }) => listed.get(symbol) ?? []), unknown };
}
