import { jsonReply, textReply, type Reply } from './reply';
import type { VenueState } from './state';

/** What a venue's front door says, to upgrades and REST alike, during a block or an outage. */
export function unavailability(state: VenueState, downUntilMs: number): Reply | undefined {
  if (state.isRegionBlocked) {
    return jsonReply(451, { code: 0, msg: 'Service unavailable from a restricted location.' });
  }
  return performance.now() < downUntilMs ? textReply(503, 'Service Unavailable') : undefined;
}
