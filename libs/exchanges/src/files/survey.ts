import { parseExchange, TickbergError } from '@tickberg/schema';
import { forEachDraft } from '../collect';
import { Byte } from '../layouts/byte';
import { countNewlines } from '../layouts/lines';
import { MAX_MARKETS, MAX_VENUES_A_FILE } from '../limits';
import type { Block } from './blocks';
import type { Identity } from './identify';

/** Enough to pass the limit of markets, if each trade has a new one. */
const TRUSTED_AFTER_BYTES = 4 << 20;

export interface Survey {
  readonly venues: readonly string[];
  readonly tradeCount: number;
  readonly unreadableCount: number;
}

/** Reads a file for what its start cannot tell, up to the first limit that is passed. */
export async function survey(blocks: AsyncIterable<Block>, identity: Identity): Promise<Survey> {
  const { format, exchange } = identity;
  const venues = new Set([exchange]);
  const markets = new Set<string>();
  let [tradeCount, unreadableCount] = [0, 0];
  for await (const { bytes, context, offset } of blocks) {
    forEachDraft(format, bytes, context, exchange, (draft) => {
      if (draft.malformed !== undefined) return void unreadableCount++;
      tradeCount++;
      venues.add(venueOf(draft.exchange, identity));
      if (draft.market !== undefined) markets.add(draft.market.symbol);
    });
    if (markets.size > MAX_MARKETS) throw tooMany('markets', MAX_MARKETS, 'symbol');
    if (venues.size > MAX_VENUES_A_FILE) throw tooMany('venues', MAX_VENUES_A_FILE, 'exchange');
    if (isPredictable(identity) && tradeCount > 0 && offset >= TRUSTED_AFTER_BYTES) break;
  }
  return { venues: [...venues], tradeCount, unreadableCount };
}

/** Whether a good start speaks for the rest: it is one venue's, and the length of its lines has been checked. */
export function isPredictable({ format, mayMixVenues }: Identity): boolean {
  return format.isByLine === true && !mayMixVenues;
}

/** The block with only the line ends of other venues' records, so that its own keep their line numbers. */
export function partOfVenue(block: Block, identity: Identity, venue: string): Block {
  const { bytes, context } = block;
  const parts: Buffer[] = [];
  let from = 0;
  forEachDraft(identity.format, bytes, context, identity.exchange, (draft, { start, end }) => {
    if (venueOf(draft.malformed === undefined ? draft.exchange : undefined, identity) === venue) return;
    parts.push(bytes.subarray(from, start), Buffer.alloc(countNewlines(bytes, start, end), Byte.newline));
    from = end;
  });
  return { ...block, bytes: Buffer.concat([...parts, bytes.subarray(from)]) };
}

/** A record that names no usable venue goes with the first, whose rules reject it. */
function venueOf(named: string | undefined, { exchange, mayMixVenues }: Identity): string {
  return named === exchange || named === undefined || !mayMixVenues
    ? exchange
    : (parseExchange(named) ?? exchange);
}

function tooMany(what: string, limit: number, field: string): TickbergError {
  const remedy = `If the wrong column is read as its ${field}, give --map ${field}=COLUMN`;
  return new TickbergError(
    'input',
    `it has more ${what} than the limit of ${limit.toLocaleString('en')}. ${remedy}`,
  );
}
