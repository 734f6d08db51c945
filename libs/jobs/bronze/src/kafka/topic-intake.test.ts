import { rowsOf, scanTable } from '@tickberg/iceberg';
import { connect, drain, loadSettings, OUTRUN } from '@tickberg/runtime';
import { Scratch } from '@tickberg/testkit';
import { TopicIntake } from './topic-intake';

const TOPIC = 'market.crypto.trades.kraken';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const entry = (offset, text, isMessage = true) => ({
  offset,
  timestampMs: 1000,
  key: null,
  value: Buffer.from(text),
  headers: {},
  isMessage,
});
const entries = (...texts) => texts.map((text, offset) => entry(offset, text));

/** Partitions in memory, two entries to a fetch. */
class Broker {
  lows = [];
  beforeFetch;
  constructor(public partitions) {}
  owns = () => true;
  publish = async () => undefined;
  watermarks = async () =>
    this.partitions.map((log, partition) => ({
      partition,
      low: this.lows[partition] ?? 0,
      high: (log.at(-1)?.offset ?? -1) + 1,
    }));
  fetch = async (_topic, partition, offset) => {
    const interruption = this.beforeFetch;
    this.beforeFetch = undefined;
    await interruption?.();
    return this.partitions[partition].filter((each) => each.offset >= offset).slice(0, 2);
  };
}

let lakehouse;
let warnings;
beforeEach(async () => {
  const { settings } = await loadSettings({ environment: { TICKBERG_WAREHOUSE: scratch.folder() } });
  lakehouse = await connect(settings);
  warnings = [];
});

const intake = (options = {}) =>
  new TopicIntake(lakehouse, {
    topic: TOPIC,
    exchange: 'KRAKEN',
    log: { warn: (text) => warnings.push(text) },
    skipsLost: false,
    ...options,
  });
const take = (broker, copy = intake()) => drain({ step: () => copy.step(broker) });

async function stored() {
  const table = await lakehouse.find({ name: 'bronze_kraken_trades' });
  const texts = [];
  for await (const batch of scanTable(table))
    for (const row of rowsOf(batch, table.schema.fields)) texts.push(Buffer.from(row.raw_bytes).toString());
  return texts.sort().join('');
}

test('a copy that stalls in a step drops what a rival has taken, and goes on from there', async () => {
  const broker = new Broker([entries('a', 'b', 'c'), entries('x')]);
  const stalled = intake();
  broker.beforeFetch = () => take(broker);
  expect(await stalled.step(broker)).toBe(OUTRUN);
  broker.partitions[0].push(entry(3, 'd'));
  await take(broker, stalled);
  expect(await stored()).toBe('abcdx');
});

test('offsets that compaction and transactions skip are no loss', async () => {
  const broker = new Broker([[entry(2, 'a'), entry(5, 'b'), entry(6, '!', false), entry(7, 'c')]]);
  await take(broker);
  broker.partitions = [[entry(5, 'b'), entry(9, 'd'), entry(10, '!', false)]];
  await take(broker);
  expect(await stored()).toBe('abcd');
});

test.each([
  ['is shorter', [entries('x'), []], 'abcx'],
  ['has grown past the stored offset', [entries('x', 'y', 'z'), entries('c')], 'abcxyz'],
  ['is just as long', [entries('x', 'y'), entries('c')], 'abcxy'],
  ['has lost a partition', [entries('a', 'b')], 'abc'],
])(
  'a topic that was made again and %s stops it, until it is told to go on',
  async (_name, partitions, all) => {
    await take(new Broker([entries('a', 'b'), entries('c')]));
    const remade = new Broker(partitions);
    await expect(take(remade)).rejects.toThrow(/made again.*--skip-lost/);
    await take(remade, intake({ skipsLost: true }));
    await take(remade);
    expect(await stored()).toBe(all);
    expect(warnings[0]).toMatch(/made again/);
  },
);

test('retention that passes a partition which was empty is still a loss', async () => {
  const broker = new Broker([entries('a'), []]);
  await take(broker);
  broker.partitions[1] = [entry(4, 'e')];
  broker.lows = [0, 4];
  await expect(take(broker)).rejects.toThrow(/Partition 1 .* no longer has offsets 0 to 3/);
});

test('a backlog is taken in bounded steps, with the partitions in turn', async () => {
  const large = { ...entry(0, ''), value: Buffer.alloc(9 << 20) };
  const backlog = Array.from({ length: 6 }, (_, offset) => ({ ...large, offset }));
  const broker = new Broker([backlog, entries('a')]);
  const copy = intake();
  expect(await copy.step(broker)).toEqual({ hasMore: true, counts: { rows: 4 } });
  expect(await copy.step(broker)).toEqual({ hasMore: false, counts: { rows: 3 } });
});

test('a single pass stops at the end that it first saw', async () => {
  const broker = new Broker([entries('a', 'b', 'c', 'd')]);
  await take(broker, intake({ goal: [{ partition: 0, low: 0, high: 2 }] }));
  expect(await stored()).toBe('ab');
});

test('a topic with no messages makes no table', async () => {
  await take(new Broker([[], []]));
  expect(await lakehouse.find({ name: 'bronze_kraken_trades' })).toBeUndefined();
});
