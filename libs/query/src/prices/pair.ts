import type { Table } from '@tickberg/iceberg';
import { marketsOf } from '@tickberg/lakehouse';
import { resolveMarket, type HeldMarket } from '../markets';
import { ParameterError } from '../parameter-error';

/** One symbol for both sides, or one for each. The venues may be left out where only one choice is left. */
export interface PairChoice {
  readonly symbol: readonly string[];
  readonly exchange?: readonly string[] | undefined;
}

export function resolvePair(gold: Table, { symbol, exchange = [] }: PairChoice): [HeldMarket, HeldMarket] {
  const [sideA, sideB] = [0, 1].map((side) => {
    const choice = { symbol: symbol[side] ?? symbol[0], exchange: exchange.at(side) };
    const held = marketsOf(gold).filter(
      (market) => market.symbol === choice.symbol && market.exchange === (choice.exchange ?? market.exchange),
    );
    // With none, this says what is held instead.
    return held.length > 0 ? held : [resolveMarket(gold, choice)];
  });
  const isSymmetric = exchange.length === 0 && new Set(symbol).size === 1;
  const pairs = sideA.flatMap((a) =>
    sideB
      .filter((b) =>
        isSymmetric ? a.exchange < b.exchange : a.exchange !== b.exchange || a.symbol !== b.symbol,
      )
      .map((b): [HeldMarket, HeldMarket] => [a, b]),
  );
  if (pairs.length === 1) return pairs[0];
  if (pairs.length === 0) {
    throw new ParameterError(
      'usage',
      'symbol',
      `A spread needs two markets, and both sides are ${symbol[0]} on ${sideA[0].exchange}. Name two with --symbol, such as BTCUSDT,BTCUSD, or with --exchange.`,
    );
  }
  const choices = pairs.map((pair) => pair.map((market) => market.exchange).join());
  throw new ParameterError(
    'usage',
    'exchange',
    `Choose two venues with --exchange: ${choices.join(' or ')}.`,
  );
}
