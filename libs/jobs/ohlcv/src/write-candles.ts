import { batchOf, writeDataFiles, type DataFile, type Properties, type Table } from '@tickberg/iceberg';
import { commitStep, nextBatch, Tally } from '@tickberg/lakehouse';
import {
  candleRow,
  floorTo,
  formatTime,
  TickbergError,
  WINDOWS_A_STRETCH,
  type Candle,
  type StoredCandle,
} from '@tickberg/schema';
import { brokenInvariant } from '@tickberg/validation';
import { CANDLE_TIME, filesInRanges } from './files-in-time';
import { readAll } from './read-candles';
import { windowKey, type Selection } from './windows';

interface Replacement {
  readonly add: DataFile[];
  readonly remove: DataFile[];
  readonly changedCount: number;
}

/** Makes `candles` the table's only ones inside the windows. Gives how many rows changed, or undefined if a rival won. */
export async function commitCandles(
  table: Table,
  windows: Selection,
  candles: readonly Candle[],
  nowMicros: number,
  state?: Properties,
): Promise<number | undefined> {
  const { add, remove, changedCount } = await replaceCandles(table, windows, candles, nowMicros);
  if (changedCount === 0 && state === undefined) return 0;
  const tally = new Tally();
  tally.add({ candles: changedCount });
  // Taking a batch number voids this step if any other has written candles since we read them.
  const committed = await commitStep(table, {
    add,
    remove,
    tally,
    state: { ...state, ...nextBatch(table, 0).state },
  });
  return committed && changedCount;
}

async function replaceCandles(
  table: Table,
  windows: Selection,
  candles: readonly Candle[],
  nowMicros: number,
): Promise<Replacement> {
  const stretchMicros = WINDOWS_A_STRETCH * windows.widthMicros;
  const tasks = await filesInRanges(table, CANDLE_TIME, windows.ranges(stretchMicros));
  const rows: StoredCandle[] = [];
  const superseded = new Map<string, StoredCandle>();
  for (const stored of await readAll(table, tasks)) {
    if (windows.has(stored)) superseded.set(windowKey(stored), stored);
    else rows.push(stored);
  }
  let changedCount = 0;
  for (const candle of candles) {
    checkInvariants(candle, table);
    const old = superseded.get(windowKey(candle));
    superseded.delete(windowKey(candle));
    const isUnchanged = old !== undefined && isSame(old, candle);
    rows.push(
      isUnchanged
        ? old
        : { ...candle, createdMicros: old?.createdMicros ?? nowMicros, updatedMicros: nowMicros },
    );
    if (!isUnchanged) changedCount++;
  }
  changedCount += superseded.size;
  if (changedCount === 0) return { add: [], remove: [], changedCount };

  rows.sort(
    (a, b) =>
      compareText(a.exchange, b.exchange) || compareText(a.symbol, b.symbol) || a.startMicros - b.startMicros,
  );
  const currentFrom = floorTo(nowMicros, stretchMicros);
  const write = (some: readonly StoredCandle[]): Promise<DataFile[]> =>
    writeDataFiles(
      table,
      batchOf(
        some.map((candle) => candleRow(candle, windows.widthMicros)),
        table.schema.fields,
      ),
    );
  const add = [
    ...(await write(rows.filter(({ startMicros }) => startMicros < currentFrom))),
    ...(await write(rows.filter(({ startMicros }) => startMicros >= currentFrom))),
  ];
  return { add, remove: tasks.map(({ file }) => file), changedCount };
}

function checkInvariants(candle: Candle, table: Table): void {
  const broken = brokenInvariant(candle);
  if (broken === undefined) return;
  const which = `${candle.exchange} ${candle.symbol} at ${formatTime(candle.startMicros)}`;
  throw new TickbergError(
    'integrity',
    `The candle of ${which} was not written to ${table.name.name}: ${broken}. Look at its trades in gold.`,
  );
}

function isSame(a: Candle, b: Candle): boolean {
  const amounts = [
    'open',
    'high',
    'low',
    'close',
    'volume',
    'quoteVolume',
    'buyVolume',
    'tradeCount',
  ] as const;
  return amounts.every((name) => a[name] === b[name]);
}

function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
