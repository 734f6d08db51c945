export interface Market {
  /** Base and quote, upper case, no separator. */
  readonly symbol: string;
  readonly base: string;
  readonly quote: string;
}

/** The quote of a symbol that does not show where its base ends. */
export const UNKNOWN_QUOTE = 'UNKNOWN';

const ALIASES = new Map([
  ['XBT', 'BTC'],
  ['XDG', 'DOGE'],
]);

const QUOTES =
  `USDT USDC USD1 USDP USDS USDG USDQ USDR USDE EURC EURI AEUR EURQ EURR EUROP BIDR IDRT BVND BKRW
  USD EUR GBP JPY CAD AUD CHF AED TRY BRL ARS RUB UAH NGN ZAR PLN RON MXN COP CZK IDR INR KRW SGD HKD
  BTC XBT ETH BNB XRP TRX DOGE DOT SOL DAI PAX UST VAI`
    .split(/\s+/)
    .sort((a, b) => b.length - a.length);

// `DOTUSD` is DOT in USD, but `ADATUSD` is ADA in TUSD. These count as quotes on Binance, unless
// the name reads as a well-known base in USD, and elsewhere only after such a base.
const QUOTES_ENDING_IN_USD = ['FDUSD', 'PYUSD', 'RLUSD', 'TUSD', 'BUSD'];
const WELL_KNOWN_BASES = new Set('BTC XBT ETH XRP SOL BNB DOT BAT USDT SHIB ARB APT GRT FET'.split(' '));

// Kraken's oldest assets carry a class letter in its pair keys: XXBTZUSD.
const KRAKEN_ASSET = '(?:X(XBT|ETH|ETC|LTC|MLN|REP|XLM|XMR|XRP|ZEC|XDG)|Z(USD|EUR|GBP|CAD|JPY|AUD))';
const KRAKEN_KEY = new RegExp(`^(?:${KRAKEN_ASSET}|(USDT))${KRAKEN_ASSET}$`);

/** Any venue's spelling of a market: `btcusdt`, `XBT/USD`, `BTC-USD`, `XXBTZUSD`. Undefined if it is none. */
export function parseMarket(spelling: string, exchange: string = ''): Market | undefined {
  if (spelling.length > 64) return undefined;
  const name = withPlainLetters(spelling).trim().toUpperCase();
  // Any other styled letter or digit, such as a superscript, would make a second market that looks like the first.
  if (name !== name.normalize('NFKC')) return undefined;
  const parts = name.split(/[/_:-]/);
  if (!parts.every((part) => /^[\p{L}\p{N}.]+(?<!\.)$/u.test(part))) return undefined;
  const [first, second] = parts;
  const isSeparated =
    second !== undefined &&
    (name.includes('/') ||
      QUOTES.includes(second) ||
      QUOTES_ENDING_IN_USD.includes(second) ||
      (parts.length === 2 && exchange === 'COINBASE'));
  const pair = isSeparated ? [first, second] : splitJoined(first, exchange);
  const [base, quote = ''] = pair.map(assetOf);
  // What follows the pair tells a contract from its spot market: BTC-USDT-SWAP.
  const suffix = parts.slice(isSeparated ? 2 : 1).join('');
  return { symbol: base + quote + suffix, base, quote: quote === '' ? UNKNOWN_QUOTE : quote };
}

/** With accents joined to their letters, and ASCII for the full-width forms that East Asian keyboards type. */
export function withPlainLetters(text: string): string {
  return text.replace(/[\uFF01-\uFF5E]/g, (wide) => wide.normalize('NFKC')).normalize();
}

/** Whether some text is surely a market, and not just any word. */
export function hasKnownQuote(text: string): boolean {
  return (parseMarket(text)?.quote ?? UNKNOWN_QUOTE) !== UNKNOWN_QUOTE;
}

/** Some markets, as settings spell them. What is left out allows any. */
export interface MarketChoice {
  readonly exchange?: string | undefined;
  readonly symbol?: string | undefined;
  readonly quote?: string | undefined;
}

export function isChosen({ exchange, symbol, quote }: MarketChoice, venue: string, market: Market): boolean {
  return (
    (exchange === undefined || parseExchange(exchange) === venue) &&
    (symbol === undefined || parseMarket(symbol, venue)?.symbol === market.symbol) &&
    (quote === undefined || assetOf(quote) === market.quote)
  );
}

/** An asset's name as the tables hold it. */
export function assetOf(spelling: string): string {
  const name = withPlainLetters(spelling).trim().toUpperCase();
  return ALIASES.get(name) ?? name;
}

/** A spelling that parses back to the same market on any venue. */
export function spellMarket({ symbol, base, quote }: Market): string {
  if (quote === UNKNOWN_QUOTE) return symbol;
  return [base, quote, symbol.slice(base.length + quote.length)].filter(Boolean).join('/');
}

function splitJoined(name: string, exchange: string): string[] {
  const key = KRAKEN_KEY.exec(name);
  if (key !== null) return key.slice(1).filter(Boolean);
  const baseBefore = (quote: string): string => (name.endsWith(quote) ? name.slice(0, -quote.length) : '');
  const readsAsQuote = (quote: string): boolean =>
    WELL_KNOWN_BASES.has(baseBefore(quote)) ||
    (exchange.startsWith('BINANCE') && baseBefore(quote) !== '' && !WELL_KNOWN_BASES.has(baseBefore('USD')));
  const quote =
    QUOTES_ENDING_IN_USD.find(readsAsQuote) ??
    QUOTES.find((each) => WELL_KNOWN_BASES.has(baseBefore(each))) ??
    QUOTES.find((each) => baseBefore(each) !== '');
  return quote === undefined ? [name] : [baseBefore(quote), quote];
}

/** A venue's name as the tables hold it: `binance-futures` is `BINANCE_FUTURES`. Undefined if it is none. */
export function parseExchange(spelling: string): string | undefined {
  const name = spelling.trim().toUpperCase().replace(/[-. ]/g, '_');
  // It becomes part of a table's name, and `silver_dlq_trades` is taken.
  return /^[A-Z][A-Z0-9_]{0,47}(?<!_)$/.test(name) && name !== 'DLQ' ? name : undefined;
}
