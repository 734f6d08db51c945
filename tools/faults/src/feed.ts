import { BronzeWriter, type Lakehouse } from '@tickberg/lakehouse';
import { CAUGHT_UP, inTurn, type Job } from '@tickberg/runtime';
import { bronzeTable, topicOf, type BronzeRecord } from '@tickberg/schema';
import {
  binanceAggregateRow,
  binanceFrame,
  krakenOldRow,
  krakenRow,
  makeOrders,
  type TestTrade,
} from '@tickberg/testkit';
import { DAY_MS, HOUR_MS, MINUTE_MS, type World } from './world';

const OFFSET_PROPERTY = 'simulation.offset';
const EXCHANGES = ['BINANCE', 'KRAKEN'];
const HEADERS: Partial<Record<string, string[]>> = {
  'binance-aggtrades-csv':
    'aggtradeid price qty firsttradeid lasttradeid time isbuyermaker isbestmatch'.split(' '),
  'kraken-csv': 'timestamp price volume type ordertype misc tradeid'.split(' '),
};

/** A true trade, and what has become of it. */
export interface Fate extends TestTrade {
  deliveries: number;
  isDeleted: boolean;
}

export interface Market {
  readonly exchange: string;
  readonly symbol: string;
  /** The ways in which an order may arrive: each a format and its messages. */
  readonly spellings: readonly ((fills: readonly TestTrade[]) => [format: string, messages: string[]])[];
  readonly orders: readonly Fate[][];
}

/** The venues' true trades, and for each venue a log into which they come late, out of order, twice or never. */
export class Feed {
  readonly markets: readonly Market[];
  readonly logs = new Map<string, BronzeRecord[]>(EXCHANGES.map((exchange) => [exchange, []]));
  badRecords = 0;
  validRows = 0;

  constructor(private readonly world: World) {
    const binance = (symbol: string): Market =>
      this.market('BINANCE', symbol, [
        (fills) => ['binance-frames', fills.map((fill) => binanceFrame(fill, symbol))],
        (fills) => ['binance-aggtrades-csv', [binanceAggregateRow(fills)]],
      ]);
    this.markets = [
      binance('BTCUSDT'),
      binance('ETHUSDT'),
      this.market('KRAKEN', 'BTCUSD', [(fills) => ['kraken-csv', fills.map(krakenRow)]]),
      // Without ids, an order has to come whole for its equal fills to be told apart.
      this.market('KRAKEN', 'BTCEUR', [(fills) => ['kraken-csv', [fills.map(krakenOldRow).join('\n')]]]),
    ];
  }

  /** Adds a few orders of the past to the logs. */
  release(): void {
    const { world } = this;
    for (let count = 1 + world.random.below(5); count > 0; count--) {
      const market = world.pick(this.markets);
      const past = market.orders.filter(([first]) => first.timestampMicros <= world.timeline.nowMs() * 1000);
      if (past.length === 0) continue;
      const order = world.pick(world.oneIn(2) ? past : past.slice(-3));
      const [format, messages] = world.pick(market.spellings)(order);
      const isCutShort = messages.length > 1 && world.oneIn(3);
      for (const fill of order.slice(0, isCutShort ? -1 : undefined)) fill.deliveries++;
      for (const message of messages.slice(0, isCutShort ? -1 : undefined)) {
        this.append(market, format, message, order[0].id);
        this.validRows += message.split('\n').length;
      }
      if (!world.oneIn(5)) continue;
      this.append(market, format, `{"bad record ${++this.badRecords}`, 0);
    }
  }

  /** Bronze, as it reads a broker: a few records at a time, committed with their offset. */
  bronzeJob(lakehouse: Lakehouse): Job {
    const writer = new BronzeWriter(lakehouse);
    return {
      step: () =>
        inTurn(this.logs, async ([exchange, log]) => {
          if (log.length === 0) return CAUGHT_UP;
          const from = (await lakehouse.open(bronzeTable(exchange))).property(OFFSET_PROPERTY);
          const offset = Number(from ?? 0);
          const records = log.slice(offset, offset + 4 + this.world.random.below(12));
          if (records.length === 0) return CAUGHT_UP;
          const move = { property: OFFSET_PROPERTY, from, to: String(offset + records.length) };
          const isCommitted = await writer.append(exchange, records, lakehouse.nowMicros(), [move]);
          return { hasMore: !isCommitted || offset + records.length < log.length };
        }),
    };
  }

  private append({ exchange, symbol }: Market, format: string, message: string, orderId: number): void {
    const log = this.logs.get(exchange) ?? [];
    const isFile = symbol === 'BTCEUR';
    log.push({
      bytes: Buffer.from(message),
      format,
      context: JSON.stringify({ symbol, header: HEADERS[format]?.slice(0, isFile ? 3 : undefined) }),
      topic: isFile ? 'XBTEUR.csv#0' : topicOf(exchange),
      partition: 0,
      offset: isFile ? orderId : log.length,
      receivedMicros: this.world.timeline.nowMs() * 1000,
    });
  }

  private market(exchange: string, symbol: string, spellings: Market['spellings']): Market {
    const { world } = this;
    let seconds = Math.floor((world.timeline.nowMs() - world.random.below(3 * DAY_MS)) / 1000);
    const orders = makeOrders(world.random, 24).map((fills) => {
      seconds +=
        6 +
        world.random.below(
          world.pick([MINUTE_MS, MINUTE_MS, 10 * MINUTE_MS, 3 * HOUR_MS, 2 * DAY_MS]) / 1000,
        );
      return fills.map((fill) => ({
        ...fill,
        timestampMicros: seconds * 1e6,
        deliveries: 0,
        isDeleted: false,
      }));
    });
    return { exchange, symbol, spellings, orders };
  }
}

/** The true trades that a row of gold stands for. */
export function fatesOf(feed: Feed, row: Readonly<Record<string, unknown>>): Fate[] {
  const market = feed.markets.find(
    ({ exchange, symbol }) => exchange === row.exchange && symbol === row.symbol,
  );
  const order = market?.orders.find(([first]) => first.timestampMicros === row.timestamp) ?? [];
  const first =
    row.source_sequence === null
      ? Number(row.source_ordinal)
      : Number(row.source_sequence) - (order.at(0)?.id ?? 0);
  return order.slice(first, first + Number(row.fill_count));
}
