import { VENUE_KEYS, type VenueKey } from '@tickberg/schema';
import { binance } from './binance/connector';
import { coinbase } from './coinbase/connector';
import type { Connector, VenueDescription } from './connector';
import { kraken } from './kraken/connector';
import { framesFormat } from './layouts/frames';

const VENUES: Readonly<Record<VenueKey, VenueDescription>> = { binance, kraken, coinbase };

const DIALECTS = VENUE_KEYS.map((key) => VENUES[key].socket.frames);

export const CONNECTORS: readonly Connector[] = VENUE_KEYS.map((key) => {
  const venue = VENUES[key];
  const socket = { ...venue.socket, format: framesFormat(venue.socket.frames, DIALECTS) };
  return { ...venue, key, exchange: key.toUpperCase(), socket };
});
