import { writeDataFiles, type DataFile } from '@tickberg/iceberg';
import {
  commitRejected,
  commitStep,
  nextBatch,
  planIncrement,
  positionIn,
  positionState,
  readIncrement,
  replaysState,
  SILVER_WRITER_ID,
  withAddedColumns,
  type Lakehouse,
  type Restarts,
} from '@tickberg/lakehouse';
import {
  CAUGHT_UP,
  OUTRUN,
  perExchange,
  restartsIn,
  type Job,
  type JobContext,
  type Settings,
  type StepResult,
} from '@tickberg/runtime';
import { bronzeTable, silverTable } from '@tickberg/schema';
import { MarketsOfDay } from './markets-of-day';
import { placeUnnumbered } from './ordinals';
import { rulesFor, type Rules } from './rules';
import { silverRows } from './silver-rows';
import { validate } from './validate';

/** A step's share of bronze. Frames shrink about twentyfold, so this is some tens of megabytes. */
const STEP_FILE_BYTES = 1 << 20;
const STEP_FILES = 500;

/** Bronze to silver and the DLQ, for every venue. */
export function silverJob(lakehouse: Lakehouse, settings: Settings, context?: JobContext): Job {
  const restarts = restartsIn(settings);
  return perExchange(
    () => lakehouse.exchanges('bronze', context?.flags.exchange),
    (exchange) => {
      const rules = rulesFor(exchange, settings.quality);
      return { step: () => step(lakehouse, rules, restarts) };
    },
  );
}

async function step(lakehouse: Lakehouse, rules: Rules, restarts: Restarts): Promise<StepResult> {
  const { exchange } = rules;
  const silver = await lakehouse.open(silverTable(exchange));
  const source = await lakehouse.open(bronzeTable(exchange));
  const increment = await planIncrement(source, positionIn(source, silver), { weigh });
  if (increment === undefined) return CAUGHT_UP;

  const bronze = await readIncrement(increment);
  const markets = new MarketsOfDay(silver);
  const validated = validate(bronze, rules, markets);
  const { trades, rejected, tally, replays, retried } = validated;
  const unnumbered = await placeUnnumbered(validated, bronze, silver);
  const rows = silverRows(trades, unnumbered, {
    bronze,
    exchange,
    restarts,
    nowMicros: lakehouse.nowMicros(),
  });

  const batch = nextBatch(silver, SILVER_WRITER_ID);
  const add = await writeDataFiles(
    silver,
    batch.stamp(withAddedColumns(silver, silverTable(exchange), rows)),
  );
  await commitRejected(lakehouse, increment, rejected, replays.size > 0 ? retried : undefined);
  const state = {
    ...positionState(source, increment.to),
    ...batch.state,
    ...markets.state,
    ...replaysState(silver, replays.values()),
  };
  const committed = await commitStep(silver, { add, tally, state });
  return committed === undefined ? OUTRUN : { hasMore: increment.hasMore, counts: tally.counts };
}

function weigh(file: DataFile): number {
  return Math.max(file.file_size_in_bytes / STEP_FILE_BYTES, 1 / STEP_FILES);
}
