import type { Fault, Venue, VenueStats } from '../api';
import type { Market } from '../market/market';
import type { Dialect } from './dialect';
import { Feed } from './feed';
import { Gateway } from './gateway';
import type { VenueState } from './state';

export class SimulatedVenue {
  readonly feed: Feed;
  readonly gateway: Gateway;

  constructor(
    readonly name: Venue,
    dialect: Dialect,
    readonly state: VenueState,
  ) {
    this.feed = new Feed(dialect, state);
    this.gateway = new Gateway(dialect, state);
  }

  market(symbol: string): Market {
    const { markets } = this.state;
    const market = markets.find((each) => each.symbol === symbol);
    if (market !== undefined) return market;
    const known = markets.map((each) => each.symbol).join(', ') || 'none';
    throw new RangeError(`${this.name} has no market ${symbol}; it has ${known}`);
  }

  inject(fault: Fault): void {
    const { feed, gateway, state } = this;
    switch (fault.kind) {
      case 'drop':
        return feed.drop(fault.how ?? 'reset');
      case 'stall':
        return feed.stall(fault.ms);
      case 'replay':
        return feed.replay(fault.count);
      case 'lose-messages':
        feed.tradesToLose = fault.count;
        return;
      case 'malformed':
        feed.framesToCut = fault.count;
        return;
      case 'rate-limit':
        return gateway.refuseNext(fault.requests, fault.retryAfterSeconds);
      case 'shutdown-notice':
        return feed.announceShutdown(fault.closeAfterMs);
      case 'outage':
        return this.goDown(performance.now() + fault.ms, fault.only);
      case 'block-region':
        state.isRegionBlocked = fault.blocked;
        return;
      case 'refuse-subscriptions':
        state.refusesSubscriptions = fault.refused;
        return;
      case 'rest-lag':
        state.restLagMs = fault.ms;
        return;
      case 'forget':
        return this.market(fault.symbol).forget(fault.firstId, fault.lastId);
      case 'corrupt-archive':
        if (!gateway.hasArchive) throw new RangeError(`${this.name} has no archive to corrupt`);
        state.corruptArchives = fault.requests;
        return;
      default:
        throw new RangeError(`unknown fault ${JSON.stringify(fault satisfies never)}`);
    }
  }

  stats(): VenueStats {
    const { feed, gateway, state } = this;
    return {
      openSockets: feed.openSockets,
      mostOpenSockets: feed.mostOpenSockets,
      connections: feed.connections,
      restRequests: gateway.requests,
      restPaths: [...gateway.paths],
      limitBreaches: state.limitBreaches,
      pongs: state.pongs,
    };
  }

  private goDown(untilMs: number, only: 'socket' | 'rest' | undefined): void {
    if (only !== 'socket') this.gateway.downUntilMs = untilMs;
    if (only === 'rest') return;
    this.feed.downUntilMs = untilMs;
    this.feed.drop('reset');
  }
}
