import { parseExchange, parseMarket, spellMarket } from './market';

test.each([
  ['btc/usd', '', 'BTC/USD'],
  ['XBTUSD', '', 'BTC/USD'],
  ['XXBTZUSD', 'KRAKEN', 'BTC/USD'],
  ['XETHXXBT', 'KRAKEN', 'ETH/BTC'],
  ['USDTZUSD', 'KRAKEN', 'USDT/USD'],
  ['XDG/USD', 'KRAKEN', 'DOGE/USD'],
  ['XTZUSD', 'KRAKEN', 'XTZ/USD'],
  ['DOTUSD', 'KRAKEN', 'DOT/USD'],
  ['MINAUSD', 'KRAKEN', 'MINA/USD'],
  ['XBTPYUSD', 'KRAKEN', 'BTC/PYUSD'],
  ['ADATUSD', 'BINANCE', 'ADA/TUSD'],
  ['BNBUSD', 'BINANCE', 'BNB/USD'],
  ['1000SATSFDUSD', 'BINANCE', '1000SATS/FDUSD'],
  ['币安人生USDT', 'BINANCE', '币安人生/USDT'],
  ['ＢＴＣＵＳＤＴ', 'BINANCE', 'BTC/USDT'],
  ['ｘｂｔ／ＮＥＷ１', '', 'BTC/NEW1'],
  ['NEW-COIN', 'COINBASE', 'NEW/COIN'],
  ['BTC-USDT-SWAP', 'OKEX_SWAP', 'BTC/USDT/SWAP'],
  ['BTCUSDT_240329', 'BINANCE_FUTURES', 'BTC/USDT/240329'],
  ['BTC-PERPETUAL', 'DERIBIT', 'BTCPERPETUAL'],
])('%s on %j is %s', (spelling, exchange, expected) => {
  const market = parseMarket(spelling, exchange);
  expect(spellMarket(market)).toBe(expected);
  expect(market.symbol).toBe(expected.replaceAll('/', ''));
});

test.each(['', 'BTC/', '=1+1', 'BTC USD', '𝐁𝐓𝐂USD', 'BTC²/USD', 'A'.repeat(65)])(
  '%j is no symbol',
  (spelling) => {
    expect(parseMarket(spelling)).toBeUndefined();
  },
);

test("a venue's name is safe in a table's name", () => {
  expect(['binance-futures', '../etc', 'dlq'].map(parseExchange)).toEqual([
    'BINANCE_FUTURES',
    undefined,
    undefined,
  ]);
});

test('a stray full stop or a separate accent makes no second market or venue', () => {
  expect([parseMarket('BTCUSDT.'), parseExchange('okx.')]).toEqual([undefined, undefined]);
  expect(parseMarket('CAFE\u0301/USD')?.symbol).toBe('CAFÉUSD');
});
