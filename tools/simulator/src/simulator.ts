import type { Simulator, SimulatorOptions, Venue } from './api';
import { DIALECTS } from './dialects';
import { Market } from './market/market';
import { OrderFlow } from './market/order-flow';
import { Pacer } from './market/pacer';
import { checkInteger, checkOptions, DEFAULT_MARKETS } from './options';
import { listen } from './server';
import { ARCHIVE_PREFIX } from './venue/gateway';
import { SimulatedVenue } from './venue/simulated-venue';
import { VenueState } from './venue/state';

export async function startSimulator(options: SimulatorOptions): Promise<Simulator> {
  checkOptions(options);
  const { seed, markets: listings = DEFAULT_MARKETS, timeScale = 1 } = options;
  const markets = listings.map(
    (each) => new Market(each, DIALECTS[each.venue].precisionAt(each.price), seed),
  );
  const venues = perVenue((name) => {
    const own = markets.filter((market) => market.listing.venue === name);
    return new SimulatedVenue(name, DIALECTS[name], new VenueState(own, timeScale));
  });

  const flows = markets.map((market) => new OrderFlow(market, seed));
  const startMicros = Date.now() * 1000;
  for (const flow of flows) flow.begin(startMicros, options.historyMs ?? 0, options.historyTradesPerSecond);
  const pacer = new Pacer(flows, (market, start) => venues[market.listing.venue].feed.publish(market, start));

  const listener = await listen(Object.values(venues), options.host ?? '127.0.0.1', options.port ?? 0);
  if (options.paused !== true) pacer.resume();
  let closing: Promise<void> | undefined;

  return {
    url: `http://${listener.authority}`,
    exchanges: perVenue((name) => settingsOf(venues[name], listener.authority)),
    trades(venue, symbol) {
      const market = venues[venue].market(symbol);
      return market.oldest(Infinity).map((index) => market.tradeAt(index));
    },
    lastId: (venue, symbol) => venues[venue].market(symbol).lastId(),
    pause: () => pacer.pause(),
    resume() {
      if (closing === undefined) pacer.resume();
    },
    emit(venue, symbol, count) {
      checkInteger('count', count, 0);
      pacer.emit(venues[venue].market(symbol), count);
    },
    inject: (venue, fault) => venues[venue].inject(fault),
    stats: (venue) => venues[venue].stats(),
    close() {
      pacer.pause();
      for (const venue of Object.values(venues)) venue.feed.drop('reset');
      return (closing ??= listener.close());
    },
  };
}

function perVenue<Value>(create: (name: Venue) => Value): Record<Venue, Value> {
  const names = Object.keys(DIALECTS) as Venue[];
  return Object.fromEntries(names.map((name) => [name, create(name)])) as Record<Venue, Value>;
}

function settingsOf(
  { name, state, gateway }: SimulatedVenue,
  authority: string,
): Simulator['exchanges'][Venue] {
  const restUrl = `http://${authority}/${name}`;
  return {
    symbols: state.markets.map(({ listing }) => `${listing.base}/${listing.quote}`),
    ws_urls: [`ws://${authority}/${name}`],
    rest_url: restUrl,
    ...(gateway.hasArchive && { archive_url: restUrl + ARCHIVE_PREFIX }),
  };
}
