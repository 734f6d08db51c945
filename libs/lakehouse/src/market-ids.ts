import { dictionaryOf, type Batch, type Column } from '@tickberg/iceberg';

export interface MarketName {
  readonly exchange: string;
  readonly symbol: string;
}

// Each market that the process meets gets a small number, so that no loop over rows handles text.
const markets: MarketName[] = [];
const idsByExchange = new Map<string, Map<string, number>>();
let idsByName: number[] = [];

export function marketId(exchange: string, symbol: string): number {
  let ids = idsByExchange.get(exchange);
  if (ids === undefined) idsByExchange.set(exchange, (ids = new Map<string, number>()));
  let id = ids.get(symbol);
  if (id === undefined) ids.set(symbol, (id = markets.push({ exchange, symbol }) - 1));
  return id;
}

export function marketWithId(id: number): MarketName {
  return markets[id];
}

/** Every id so far, by exchange and then symbol. */
export function marketIdsInOrder(): readonly number[] {
  if (idsByName.length < markets.length) {
    idsByName = [...markets.keys()].sort(
      (a, b) =>
        compareText(markets[a].exchange, markets[b].exchange) ||
        compareText(markets[a].symbol, markets[b].symbol),
    );
  }
  return idsByName;
}

/** Neighbouring rows of one market, from `start` up to `end`. */
export interface MarketRun {
  readonly market: number;
  readonly start: number;
  readonly end: number;
}

export function marketRunsOf({ length, columns }: Batch<keyof MarketName>): MarketRun[] {
  const [exchanges, symbols] = [columns.exchange, columns.symbol].map(dictionaryOf);
  const runs: MarketRun[] = [];
  for (let start = 0, end: number; start < length; start = end) {
    end = endOfMarket(exchanges.codes, symbols.codes, start, length);
    const market = marketId(exchanges.values[exchanges.codes[start]], symbols.values[symbols.codes[start]]);
    runs.push({ market, start, end });
  }
  return runs;
}

/** Each row's market. */
export function marketIdsOf(batch: Batch<keyof MarketName>): Int32Array {
  const ids = new Int32Array(batch.length);
  for (const { market, start, end } of marketRunsOf(batch)) ids.fill(market, start, end);
  return ids;
}

/** The `exchange` and `symbol` columns of rows of these markets. */
export function marketColumns(ids: Int32Array): Record<keyof MarketName, Column> {
  return { exchange: nameColumn(ids, 'exchange'), symbol: nameColumn(ids, 'symbol') };
}

function nameColumn(ids: Int32Array, name: keyof MarketName): Column {
  const known = new Map<string, number>();
  const codes = new Int32Array(ids.length);
  for (let start = 0, end: number; start < ids.length; start = end) {
    const text = markets[ids[start]][name];
    const code = known.get(text) ?? known.size;
    known.set(text, code);
    end = endOfMarket(ids, ids, start, ids.length);
    codes.fill(code, start, end);
  }
  return { kind: 'dictionary', codes, values: [...known.keys()] };
}

function endOfMarket(exchanges: Int32Array, symbols: Int32Array, start: number, limit: number): number {
  const exchange = exchanges[start];
  const symbol = symbols[start];
  let end = start + 1;
  while (end < limit && symbols[end] === symbol && exchanges[end] === exchange) end++;
  return end;
}

function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
