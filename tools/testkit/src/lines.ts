import { decimalText, unitsOf, type TestTrade } from './trades';

// Trades as the venues' files spell them.

const flag = ({ side }: TestTrade): string => (side === 'SELL' ? 'True' : 'False');
const millis = ({ timestampMicros }: TestTrade): number => Math.floor(timestampMicros / 1000);

export function binanceFrame(trade: TestTrade, symbol: string = 'BTCUSDT'): string {
  const { id, price, quantity, side } = trade;
  const data = {
    e: 'trade',
    E: millis(trade),
    s: symbol,
    t: id,
    p: price,
    q: quantity,
    T: millis(trade),
    m: side === 'SELL',
    M: true,
  };
  return JSON.stringify({ stream: `${symbol.toLowerCase()}@trade`, data });
}

export function binanceTradeRow(trade: TestTrade): string {
  const quoteVolume = decimalText(unitsOf(trade.price, 12) * unitsOf(trade.quantity, 12), 24);
  return [
    trade.id,
    trade.price,
    trade.quantity,
    quoteVolume,
    trade.timestampMicros,
    flag(trade),
    'True',
  ].join();
}

export function binanceAggregateRow(fills: readonly TestTrade[]): string {
  const [first] = fills;
  const quantity = decimalText(
    fills.reduce((sum, fill) => sum + unitsOf(fill.quantity, 8), 0n),
    8,
  );
  return [
    first.id,
    first.price,
    quantity,
    first.id,
    first.id + fills.length - 1,
    millis(first),
    flag(first),
    'True',
  ].join();
}

export function krakenOldRow({ timestampMicros, price, quantity }: TestTrade): string {
  return [Math.floor(timestampMicros / 1e6), price, quantity].join();
}

export function krakenRow({ timestampMicros, price, quantity, side, id }: TestTrade): string {
  return [
    decimalText(BigInt(timestampMicros), 6),
    price,
    quantity,
    side[0].toLowerCase(),
    'l',
    '',
    id,
  ].join();
}

export const TARDIS_HEADER = 'exchange,symbol,timestamp,local_timestamp,id,side,price,amount';

export function tardisRow(trade: TestTrade, exchange: string, symbol: string, id: string): string {
  const { timestampMicros, side, price, quantity } = trade;
  return [
    exchange,
    symbol,
    timestampMicros,
    timestampMicros + 5,
    id,
    side.toLowerCase(),
    price,
    quantity,
  ].join();
}
