import type { HeldMarket, Market } from '../api/rows';
import type { Choices } from '../state/address';

export interface MarketPageProps {
  readonly markets: readonly HeldMarket[];
  readonly market: Market;
  readonly timeframe: string;
  readonly choices: Choices;
}

/** The market that a URL names, in any letter case and with either part left out. Without one, the first. */
export function chosenMarket(
  markets: readonly Market[],
  exchange?: string,
  symbol?: string,
): Market | undefined {
  const [venue, name] = [exchange?.toUpperCase(), symbol?.toUpperCase().replace(/[/_-]/g, '')];
  const matching = markets.filter(
    (each) => each.exchange === (venue ?? each.exchange) && each.symbol === (name ?? each.symbol),
  );
  if (matching.length > 0) return matching.find((each) => each.symbol.startsWith('BTC')) ?? matching[0];
  // The server then says what it holds instead.
  return name === undefined || markets.length === 0
    ? markets.at(0)
    : { exchange: venue ?? markets[0].exchange, symbol: name };
}
