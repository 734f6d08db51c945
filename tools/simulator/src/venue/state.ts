import type { Market } from '../market/market';
import { nowMicros } from '../time';

/** One venue's markets, standing faults and counts, as its sockets and its REST API both see them. */
export class VenueState {
  isRegionBlocked = false;
  refusesSubscriptions = false;
  restLagMs = 0;
  corruptArchives = 0;
  limitBreaches = 0;
  pongs = 0;

  constructor(
    readonly markets: readonly Market[],
    readonly timeScale: number,
  ) {}

  /** The index just after the last trade that REST has caught up with. */
  restEnd({ tape }: Market): number {
    return this.restLagMs === 0 ? tape.length : tape.indexAtTime(nowMicros() - this.restLagMs * 1000);
  }
}
