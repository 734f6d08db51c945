import { CONNECTORS, type Connector, type VenueMarket } from '@tickberg/exchanges';
import type { Clock, Log, Settings } from '@tickberg/runtime';
import { didYouMean, parseMarket, TickbergError } from '@tickberg/schema';

/** A venue as the settings have it. */
export interface Venue {
  readonly connector: Connector;
  /** Named by our best guess: see `listedMarkets`. */
  readonly markets: readonly VenueMarket[];
  readonly socketUrls: readonly string[];
  readonly restUrl: string;
  readonly archiveUrl: string | undefined;
}

/** What every part of ingest is given. */
export interface Surroundings {
  readonly clock: Clock;
  readonly log: Log;
  readonly signal: AbortSignal;
}

export function connectorNamed(name: string): Connector {
  const connector = CONNECTORS.find(({ key }) => key === name.toLowerCase());
  if (connector !== undefined) return connector;
  const keys = CONNECTORS.map(({ key }) => key);
  throw new TickbergError(
    'usage',
    `There is no connector for ${name}, only for ${keys.join(', ')}.${didYouMean(name, keys)}`,
  );
}

export function venueOf(connector: Connector, settings: Settings, spellings?: readonly string[]): Venue {
  const given = settings.exchanges[connector.key];
  const markets = (spellings ?? given.symbols).flatMap(
    (spelling) => parseMarket(spelling, connector.exchange) ?? [],
  );
  const base = (url: string): string => url.replace(/\/+$/, '');
  return {
    connector,
    markets: [...new Map(markets.map((market) => [market.symbol, connector.name(market)])).values()],
    socketUrls: (given.ws_urls ?? connector.socket.defaultUrls).map(base),
    restUrl: base(given.rest_url ?? connector.rest.defaultUrl),
    archiveUrl: connector.archive && base(given.archive_url ?? connector.archive.defaultUrl),
  };
}

/** The venues that have markets, of which there must be one. No other is ever contacted. */
export function configuredVenues(settings: Settings): Venue[] {
  const venues = CONNECTORS.map((connector) => venueOf(connector, settings)).filter(
    ({ markets }) => markets.length > 0,
  );
  if (venues.length > 0) return venues;
  throw new TickbergError(
    'usage',
    'No markets are set. Give --markets, such as --markets binance:BTCUSDT,kraken:BTC/USD, or set exchanges.<venue>.symbols.',
  );
}
