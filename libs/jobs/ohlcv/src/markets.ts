import { dictionaryOf, type Batch, type Column } from '@tickberg/iceberg';

export interface Market {
  readonly exchange: string;
  readonly symbol: string;
}

// Each market that the process meets gets a small number, so that no loop over candles handles text.
const markets: Market[] = [];
const idsByExchange = new Map<string, Map<string, number>>();
let idsByName: number[] = [];

export function marketId(exchange: string, symbol: string): number {
  let ids = idsByExchange.get(exchange);
  if (ids === undefined) idsByExchange.set(exchange, (ids = new Map<string, number>()));
  let id = ids.get(symbol);
  if (id === undefined) ids.set(symbol, (id = markets.push({ exchange, symbol }) - 1));
  return id;
}

export function marketWithId(id: number): Market {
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

/** Each row's market. */
export function marketIdsOf({ length, columns }: Batch<'exchange' | 'symbol'>): Int32Array {
  const [exchanges, symbols] = [columns.exchange, columns.symbol].map(dictionaryOf);
  const [exchangeCodes, symbolCodes] = [exchanges.codes, symbols.codes];
  const ids = new Int32Array(length);
  for (let row = 0; row < length; row++) {
    const isAsBefore =
      row > 0 && symbolCodes[row] === symbolCodes[row - 1] && exchangeCodes[row] === exchangeCodes[row - 1];
    ids[row] = isAsBefore
      ? ids[row - 1]
      : marketId(exchanges.values[exchangeCodes[row]], symbols.values[symbolCodes[row]]);
  }
  return ids;
}

/** The `exchange` and `symbol` columns of rows of these markets. */
export function marketColumns(ids: Int32Array): Record<keyof Market, Column> {
  const column = (name: keyof Market): Column => {
    const known = new Map<string, number>();
    const codes = new Int32Array(ids.length);
    for (let row = 0, code = 0; row < ids.length; row++) {
      if (row === 0 || ids[row] !== ids[row - 1]) {
        const text = markets[ids[row]][name];
        known.set(text, (code = known.get(text) ?? known.size));
      }
      codes[row] = code;
    }
    return { kind: 'dictionary', codes, values: [...known.keys()] };
  };
  return { exchange: column('exchange'), symbol: column('symbol') };
}

function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
