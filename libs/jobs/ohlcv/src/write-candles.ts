import { writeDataFiles, type DataFile, type Properties, type Table } from '@tickberg/iceberg';
import { CANDLE_TIME, commitStep, filesInRanges, marketWithId, nextBatch, Tally } from '@tickberg/lakehouse';
import { formatTime, TickbergError, WINDOWS_A_STRETCH } from '@tickberg/schema';
import { firstBrokenInvariant } from '@tickberg/validation';
import type { Candles } from './candles';
import { cutIntoFiles } from './file-cuts';
import { readAll } from './read-candles';
import { Revision } from './revision';
import { batchOfCandles } from './stored-candles';
import type { Selection } from './windows';

interface Replacement {
  readonly add: DataFile[];
  readonly remove: DataFile[];
  readonly changedCount: number;
}

/** Makes `candles` the table's only ones inside the windows. Gives how many rows changed, or undefined if a rival won. */
export async function commitCandles(
  table: Table,
  windows: Selection,
  candles: Candles,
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
  candles: Candles,
  nowMicros: number,
): Promise<Replacement> {
  checkInvariants(candles, table);
  const stretchMicros = WINDOWS_A_STRETCH * windows.widthMicros;
  const tasks = await filesInRanges(table, CANDLE_TIME, windows.ranges(stretchMicros));
  const revision = new Revision(await readAll(table, tasks), windows, candles, nowMicros);
  const { changedCount } = revision;
  if (changedCount === 0) return { add: [], remove: [], changedCount };

  const add: DataFile[] = [];
  for (const places of cutIntoFiles(revision.places, revision.lineup.startMicros, stretchMicros, nowMicros)) {
    const rows = revision.take(places);
    add.push(
      ...(await writeDataFiles(table, batchOfCandles(rows.candles, rows.stamps, windows.widthMicros))),
    );
  }
  return { add, remove: tasks.map(({ file }) => file), changedCount };
}

function checkInvariants(candles: Candles, table: Table): void {
  const fault = firstBrokenInvariant(candles);
  if (fault === undefined) return;
  const { exchange, symbol } = marketWithId(candles.market[fault.row]);
  const which = `${exchange} ${symbol} at ${formatTime(candles.startMicros[fault.row])}`;
  throw new TickbergError(
    'integrity',
    `The candle of ${which} was not written to ${table.name.name}: ${fault.broken}. Look at its trades in gold.`,
  );
}
