import { FileCatalog, LocalStorage, Warehouse } from '@tickberg/iceberg';
import { BronzeWriter, commitStep, Lakehouse, positionAtEnd, positionState } from '@tickberg/lakehouse';
import { bronzeTable, TIMEFRAMES } from '@tickberg/schema';
import { Scratch } from '@tickberg/testkit';
import { lastRunState } from '../schedule/last-run';
import { candleLagMs, lagMs } from './lag';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const START_MS = Date.UTC(2024, 2, 1);
const RECORD = {
  bytes: Buffer.from('{}'),
  format: 'x',
  topic: 't',
  partition: 0,
  offset: 0,
  receivedMicros: 0,
};
let nowMs;
let lakehouse;
beforeEach(() => {
  nowMs = START_MS;
  const catalog = new FileCatalog(scratch.folder(), () => nowMs);
  lakehouse = new Lakehouse(
    new Warehouse({ catalog, storage: new LocalStorage(), nowMs: () => nowMs }),
    'test',
  );
});

// Any table with batches will do for a source.
async function arrive() {
  await new BronzeWriter(lakehouse).append('KRAKEN', [RECORD], lakehouse.nowMicros());
  return lakehouse.open(bronzeTable('KRAKEN'));
}
const store = async (index, state) => commitStep(await lakehouse.open(TIMEFRAMES[index].table), { state });
const take = (index, source) => store(index, positionState(source, positionAtEnd(source)));

test('lag is the age of the oldest unread batch, even when its snapshot has expired', async () => {
  const first = await arrive();
  const reader = await take(0, first);
  nowMs += 50_000;
  expect(await lagMs(first, reader, nowMs)).toBe(0);
  await arrive();
  nowMs += 7000;
  const source = await arrive();
  expect(await lagMs(source, reader, nowMs)).toBe(7000);
  source.metadata.snapshots.splice(0, 2);
  expect(await lagMs(source, reader, nowMs)).toBe(7000);
});

test('a batch, and a table that follows it, lag only from when the batch is due', async () => {
  const expression = '0 * * * *';
  const settings = { schedules: { ohlcv: { '1m': expression } } };
  const source = await arrive();
  await store(0, lastRunState('ohlcv 1m', { expression, startedMs: nowMs, nextMs: nowMs + 3_600_000 }));
  const lagsAt = async (ms) => {
    nowMs = START_MS + ms;
    const tables = await Promise.all(TIMEFRAMES.slice(0, 2).map(({ table }) => lakehouse.open(table)));
    return Promise.all([1, 2].map((count) => candleLagMs(source, tables.slice(0, count), settings, nowMs)));
  };
  expect(await lagsAt(3_599_000)).toEqual([0, 0]);
  expect(await lagsAt(3_730_000)).toEqual([130_000, 130_000]);
  await take(0, source);
  expect(await lagsAt(3_735_000)).toEqual([0, 5000]);
});
