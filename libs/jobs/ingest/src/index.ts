export { backfill, type BackfillCounts } from './backfill/backfill';
export { brokerDestination } from './broker-destination';
export { bronzeDestination, deliverToBronze } from './bronze-destination';
export { runIngestCommand } from './command';
export { Fetcher } from './fetcher';
export { ingest } from './ingest';
export { RestClient } from './rest/client';
export { listedMarkets } from './rest/listed-markets';
export {
  configuredVenues,
  connectorNamed,
  marketFlags,
  NO_MARKETS,
  venueOf,
  type Surroundings,
} from './venue';
