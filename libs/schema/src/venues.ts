/** The venues that have a connector, as the settings name them. The tables name them in upper case. */
export const VENUE_KEYS = ['binance', 'kraken', 'coinbase'] as const;
export type VenueKey = (typeof VENUE_KEYS)[number];
