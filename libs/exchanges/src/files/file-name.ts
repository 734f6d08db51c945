import { parseMarket, UNKNOWN_QUOTE, VENUE_KEYS, type Market } from '@tickberg/schema';

const BINANCE_ARCHIVE = /^(.+?)-(?:agg)?trades-\d{4}-\d\d/i;
const NOT_AN_ASSET = new RegExp(
  `^(rest|(agg|historical)?trades?|${VENUE_KEYS.join('|')}|spot|futures|data|in|to|\\d+)$`,
  'i',
);
/** Ordinary words end like rarer quotes (`august`, `entry`), so in lower case only these count. */
const USUAL_QUOTE = /^(USDT|USDC|FDUSD|USD|EUR|GBP|BTC|ETH)$/;

/** The one market that a file's name speaks of: `BTCUSDT-trades-2024-01-01.zip`, `rest-trades-BTC-EUR.json`. */
export function marketInName(fileName: string, exchange: string): Market | undefined {
  const stated = parseMarket(BINANCE_ARCHIVE.exec(fileName)?.[1] ?? '', exchange);
  if (stated !== undefined && stated.quote !== UNKNOWN_QUOTE) return stated;
  const words = fileName.split(/[^\p{L}\p{N}]+/u);
  const markets = words.flatMap((word, index) => {
    if (NOT_AN_ASSET.test(word)) return [];
    const next = words.at(index + 1) ?? '';
    // With no venue, a second word is a quote only if it is a known one.
    const pair = parseMarket(`${word}-${next}`);
    const isPair = pair !== undefined && pair.symbol === pair.base + pair.quote;
    const market = isPair ? pair : parseMarket(word, exchange);
    if (market === undefined || market.quote === UNKNOWN_QUOTE) return [];
    return word === word.toUpperCase() || USUAL_QUOTE.test(market.quote)
      ? [{ market, skipsNext: isPair, index }]
      : [];
  });
  const whole = markets.filter(
    ({ index }) => !markets.some((other) => other.skipsNext && other.index === index - 1),
  );
  return new Set(whole.map(({ market }) => market.symbol)).size === 1 ? whole[0].market : undefined;
}
