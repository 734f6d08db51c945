import { TickbergError } from '@tickberg/schema';

const VENUE = '{exchange}';

/** Each venue's stream, by the setting `kinesis.stream`. A frame does not say whose it is, so venues cannot share one. */
export function streamsOf(pattern: string, exchanges: readonly string[]): ReadonlyMap<string, string> {
  if (exchanges.length > 1 && !pattern.includes(VENUE)) {
    throw new TickbergError(
      'usage',
      `kinesis.stream is ${pattern}, which can hold only one of ${exchanges.join(', ')}. ` +
        `Put ${VENUE} in the name, as in ${pattern}-${VENUE}, or give symbols for exactly one venue.`,
    );
  }
  return new Map(exchanges.map((exchange) => [exchange, pattern.replaceAll(VENUE, exchange.toLowerCase())]));
}
