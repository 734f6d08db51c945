import type { Page, VenueMarket } from '@tickberg/exchanges';
import { unite, type IdSpan, type Lakehouse } from '@tickberg/lakehouse';
import { restartsIn, type Settings } from '@tickberg/runtime';
import { VenueHoldings } from './holdings';
import { Messages } from './messages';
import type { PatientOutlet } from './outlet';
import { RestClient } from './rest/client';
import type { Surroundings, Venue } from './venue';

/** Gets one venue's past trades over REST, and sends them on their way to bronze. */
export class Fetcher {
  readonly exchange: string;
  readonly client: RestClient;
  readonly holdings: VenueHoldings;
  readonly messages: Messages;

  constructor(
    readonly venue: Venue,
    lakehouse: Lakehouse,
    settings: Settings,
    readonly outlet: PatientOutlet,
    readonly surroundings: Surroundings,
  ) {
    this.exchange = venue.connector.exchange;
    this.client = new RestClient(venue, surroundings);
    this.holdings = new VenueHoldings(lakehouse, this.exchange, restartsIn(settings));
    this.messages = new Messages(venue.connector, surroundings.clock);
  }

  latest(market: VenueMarket): Promise<Page> {
    return this.venue.connector.rest.latest(this.client.get, market);
  }

  /** The id of the first trade at or after a time, or else of the trade that is to come. Undefined for a market with none. */
  async firstIdFrom(market: VenueMarket, micros: number): Promise<number | undefined> {
    const first = (): Promise<number | undefined> =>
      this.venue.connector.rest.firstIdFrom(this.client.get, market, micros);
    const found = await first();
    if (found !== undefined) return found;
    const newest = (await this.latest(market)).trades.at(-1);
    if (newest === undefined) return undefined;
    // A trade may have come between the two questions.
    return newest.timestampMicros < micros ? newest.tradeNumber + 1 : ((await first()) ?? newest.tradeNumber);
  }

  /** Each page has been queued by the time that it is given. */
  async *pages(market: VenueMarket, range: IdSpan): AsyncGenerator<Page, void> {
    for await (const page of this.venue.connector.rest.pages(this.client.get, market, range)) {
      await this.keep(page, market);
      yield page;
    }
  }

  keep(page: Page, market: VenueMarket): Promise<void> {
    return this.outlet.put(this.messages.page(page, market));
  }
}

export function spansOfPage({ trades }: Page): IdSpan[] {
  const spans = trades.map(({ tradeNumber: id, timestampMicros: time }) => ({
    firstId: id,
    lastId: id,
    fromMicros: time,
    toMicros: time,
  }));
  return unite([], spans);
}
