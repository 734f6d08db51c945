import { collect, type ParsedTrade, type VenueMarket } from '@tickberg/exchanges';
import { messageOf } from '@tickberg/iceberg';
import { durationMs, type Result, type Row, type Settings } from '@tickberg/runtime';
import { formatTime } from '@tickberg/schema';
import { RestClient } from './rest/client';
import { blockedRegion } from './rest/http';
import { listedMarkets } from './rest/listed-markets';
import { Connection } from './socket/connection';
import { configuredVenues, type Surroundings, type Venue } from './venue';

const SHOWN_TRADES = 3;

type Finding = readonly [check: string, isOk: boolean, detail: string];

/** Tries each venue's REST API and socket, and writes nothing. A quiet market is no failure. */
export async function checkVenues(
  settings: Settings,
  surroundings: Surroundings,
): Promise<{ result: Result; isOk: boolean }> {
  const venues = configuredVenues(settings);
  const waitMs = durationMs(settings.ingest.stall_timeout);
  const findings = await Promise.all(venues.map((venue) => checkVenue(venue, waitMs, surroundings)));
  const rows = venues.flatMap(({ connector: { exchange } }, index) =>
    findings[index].map(([check, isOk, detail]): Row => ({
      exchange,
      check,
      status: isOk ? 'ok' : 'failed',
      detail,
    })),
  );
  return {
    result: { columns: ['exchange', 'check', 'status', 'detail'], pages: [rows] },
    isOk: findings.flat().every(([, isOk]) => isOk),
  };
}

async function checkVenue(venue: Venue, waitMs: number, surroundings: Surroundings): Promise<Finding[]> {
  const { clock } = surroundings;
  const { connector } = venue;
  const { get, getOnce } = new RestClient(venue, surroundings);
  const { markets, unknown, failure } = await listedMarkets(venue, getOnce);
  const findings: Finding[] = unknown.map(({ message }) => ['markets', false, message]);
  if (failure !== undefined) findings.push(['markets', false, failure]);
  else if (markets.length > 0)
    findings.push(['markets', true, markets.map(({ base, quote }) => `${base}/${quote}`).join(' ')]);
  if (markets.length === 0) return findings;
  const attempt = (check: string, work: () => Promise<string>): Promise<Finding> =>
    work().then(
      (detail) => [check, true, detail],
      (error: unknown) => [check, false, messageOf(error)],
    );

  const bySocket = checkSocket(venue, markets, waitMs, surroundings);
  const rest = await attempt('REST', async () => {
    const { body, context } = await connector.rest.latest(get, markets[0]);
    const trade = collect(connector.rest.format, body, context, connector.exchange).trades.at(-1);
    if (trade === undefined)
      throw new Error(`${venue.restUrl} gave no trade that can be read: ${body.toString('utf8', 0, 200)}`);
    return `${venue.restUrl} gave ${describe(trade)}`;
  });
  const skew = await attempt('clock skew', async () => {
    const aheadMs = Math.round(-(await connector.rest.serverTimeMs(getOnce)) + clock.nowMs());
    if (Number.isNaN(aheadMs)) throw new Error("The venue's time cannot be read.");
    return `this machine is ${Math.abs(aheadMs)} ms ${aheadMs < 0 ? 'behind' : 'ahead of'} the venue, counting the reply's way here`;
  });
  return [...findings, rest, skew, ...(await bySocket)];
}

async function checkSocket(
  venue: Venue,
  all: readonly VenueMarket[],
  waitMs: number,
  { clock }: Surroundings,
): Promise<Finding[]> {
  const { connector } = venue;
  const markets = all.slice(0, connector.socket.maxMarkets);
  const failures: Finding[] = [];
  for (const baseUrl of venue.socketUrls) {
    const seen: Finding[] = [];
    const enough = new AbortController();
    const connection = new Connection({
      connector,
      baseUrl,
      markets,
      stallMs: waitMs,
      onFrame(bytes, { kind }) {
        if (kind === 'unknown')
          seen.push(['trade', false, `a frame that cannot be read: ${bytes.toString('utf8', 0, 200)}`]);
        if (kind === 'trades')
          for (const trade of collect(connector.socket.format, bytes, {}, connector.exchange).trades)
            seen.push(['trade', isWhole(trade), describe(trade)]);
        if (seen.length >= SHOWN_TRADES) enough.abort();
      },
    });
    const opening = await connection.opening;
    if (opening.kind === 'failed') {
      failures.push([
        'socket',
        false,
        opening.status === 451 ? blockedRegion(baseUrl).message : `${baseUrl}: ${opening.reason}`,
      ]);
      continue;
    }
    if (opening.refused.size === 0) await clock.sleep(waitMs, enough.signal);
    connection.close('the check is done');
    const refusals = Array.from(opening.refused, ([{ socketName }, reason]): Finding => [
      'socket',
      false,
      `${socketName} was refused: ${reason}`,
    ]);
    const quiet = seen.length === 0 ? `; no trade came in ${waitMs / 1000} s` : '';
    return [
      ...(refusals.length > 0 ? refusals : [['socket', true, `subscribed at ${baseUrl}${quiet}`] as const]),
      ...seen.slice(0, SHOWN_TRADES),
    ];
  }
  return failures;
}

function isWhole({ price, quantity, side, timestampMicros }: ParsedTrade): boolean {
  return (
    Number(price) > 0 && Number(quantity) > 0 && side !== undefined && Number.isSafeInteger(timestampMicros)
  );
}

function describe({ symbol, tradeNumber, side, quantity, price, timestampMicros }: ParsedTrade): string {
  const time = Number.isSafeInteger(timestampMicros) ? formatTime(timestampMicros) : 'no time';
  return `${symbol} #${tradeNumber} ${side} ${quantity} at ${price}, ${time}`;
}
