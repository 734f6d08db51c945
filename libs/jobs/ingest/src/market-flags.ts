import { CONNECTORS } from '@tickberg/exchanges';
import type { SettingsInput } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import { connectorNamed } from './venue';

/** `--markets binance:BTCUSDT,kraken:BTC/USD` as settings. It replaces the symbols of every venue. */
export function marketFlags(text: string | undefined): NonNullable<SettingsInput['flags']> {
  if (text === undefined) return [];
  const markets = text.split(',').map((item) => {
    const [, venue, symbol] = /^\s*([^:\s]+):(\S+)\s*$/.exec(item) ?? [];
    if (symbol === undefined)
      throw new TickbergError(
        'usage',
        `--markets takes venue:symbol, such as binance:BTCUSDT, and not "${item}".`,
      );
    return { connector: connectorNamed(venue), symbol };
  });
  return CONNECTORS.map((connector) => [
    '--markets',
    `exchanges.${connector.key}.symbols`,
    markets.filter((market) => market.connector === connector).map(({ symbol }) => symbol),
  ]);
}
