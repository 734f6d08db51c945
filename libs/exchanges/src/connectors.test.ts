import { CONNECTORS } from './connectors';
import { marketInName } from './files/file-name';
import { formatNamed } from './formats';
import { formatOfMessage } from './message-format';
import { numbersItsTrades } from './numbering';

test.each(CONNECTORS)('$key is known everywhere from its connector alone', (connector) => {
  const { key, exchange, socket, rest, fileFormats = [] } = connector;
  for (const format of [socket.format, rest.format, ...fileFormats])
    expect(formatNamed(format.name)).toBe(format);
  expect(socket.frames.exchange).toBe(exchange);
  expect(formatOfMessage(Buffer.from('{}'), exchange)).toBe(`${key}-frames`);
  expect(numbersItsTrades(exchange)).toBe(true);
  expect(marketInName(`${key}-ETH-USD.csv`, exchange)?.symbol).toBe('ETHUSD');
});

test("a venue's siblings number their trades, and a venue without a connector is not known to", () => {
  expect(['BINANCE_US', 'BINANCE_DELIVERY', 'KRAKEN_FUTURES', 'OKX'].map(numbersItsTrades)).toEqual([
    true,
    true,
    false,
    false,
  ]);
});
