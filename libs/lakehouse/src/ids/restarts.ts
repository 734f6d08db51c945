/** The times, in order, at which markets began to number their trades afresh, by `EXCHANGE:SYMBOL`. */
export type Restarts = ReadonlyMap<string, readonly number[]>;

const NONE: readonly number[] = [];

export function restartsOf(restarts: Restarts, exchange: string, symbol: string): readonly number[] {
  return restarts.get(`${exchange}:${symbol}`) ?? NONE;
}
