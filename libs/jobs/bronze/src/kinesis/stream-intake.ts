import { formatOfMessage } from '@tickberg/exchanges';
import { packRecords, type Lakehouse } from '@tickberg/lakehouse';
import { CAUGHT_UP, OUTRUN, type StepResult } from '@tickberg/runtime';
import { topicOf, type BronzeRecord } from '@tickberg/schema';
import { recordOf, type Page, type Stream, type StreamReader } from '@tickberg/transport';
import { Landing, OVERHEAD_BYTES, STEP_BYTES, type LandingOptions } from '../landing';
import {
  checkpointProperty,
  placeAfter,
  readyShards,
  resume,
  type Checkpoint,
  type Place,
  type Places,
} from './checkpoint';

const REMEDY = 'To go on from what the stream still has, run tickberg bronze --once --skip-lost.';
/** A page can be 10 MiB. */
const SHARDS_AT_ONCE = 4;
/** Empty pages fill no step, and a quiet day is many of them. */
const ROUNDS_A_STEP = 50;
/** A quiet shard's place is saved this often, or retention would seem to pass it. */
const QUIET_SAVE_MS = 3_600_000;

export interface StreamIntakeOptions extends LandingOptions {
  readonly mayBeMissing: boolean;
}

/** One stream into its venue's bronze table. Every step starts from the checkpoint that the table holds. */
export class StreamIntake {
  hasStream = false;
  private readonly landing: Landing;
  /** The steps of one drain read what had arrived when the first began. */
  private goalMs: number | undefined;

  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly reader: StreamReader,
    private readonly options: StreamIntakeOptions,
  ) {
    this.landing = new Landing(lakehouse, options, REMEDY);
  }

  async step(): Promise<StepResult> {
    const { reader, landing } = this;
    const property = checkpointProperty(reader.name);
    // Before the shards are listed, or a rival's newer checkpoint would name some that seem to have expired.
    const from = (await landing.properties())[property] as string | undefined;
    const stored = from === undefined ? undefined : (JSON.parse(from) as Checkpoint);
    const stream = await reader.describe(this.options.mayBeMissing && stored === undefined);
    this.hasStream = stream !== undefined;
    if (stream === undefined) return CAUGHT_UP;

    const nowMs = this.lakehouse.warehouse.nowMs();
    const goalMs = (this.goalMs ??= nowMs);
    const { places: start, losses } = await resume(reader, stream, stored, nowMs);
    const firstOffset = stored?.offset ?? 0;
    const { records, places } = await this.read(stream, start, firstOffset, goalMs);
    const hasMore =
      due(places, goalMs).length > 0 ||
      // Children come in the next step, and so in a later commit.
      Object.keys(readyShards(stream, places)).length > 0 ||
      // Those of a shard that has only just closed were not listed.
      Object.keys(places).some((id) => places[id]?.isDone !== start[id]?.isDone);

    if (
      records.length > 0 ||
      hasMore ||
      losses.length > 0 ||
      (stored !== undefined && isStale(stored, places))
    ) {
      const { createdMs, retentionMs } = stream;
      const next: Checkpoint = { createdMs, retentionMs, offset: firstOffset + records.length, places };
      if (
        !(await landing.commit(
          [packRecords(records)],
          [{ property, from, to: JSON.stringify(next), losses }],
        ))
      )
        return OUTRUN;
    }
    if (!hasMore) this.goalMs = undefined;
    return { hasMore, counts: records.length > 0 ? { rows: records.length } : undefined };
  }

  private async read(
    { retentionMs }: Stream,
    start: Places,
    firstOffset: number,
    goalMs: number,
  ): Promise<{ records: BronzeRecord[]; places: Places }> {
    const places = { ...start };
    const records: BronzeRecord[] = [];
    const horizonMs = this.lakehouse.warehouse.nowMs() - retentionMs;
    for (let round = 0, bytes = 0; round < ROUNDS_A_STEP && bytes < STEP_BYTES; round++) {
      const shards = due(places, goalMs).slice(0, SHARDS_AT_ONCE);
      const pages = await Promise.all(
        shards.map(([id, { sequence, arrivalMs = 0, readToMs }]) =>
          this.reader.read(id, { sequence, readToMs, isTrimmed: arrivalMs < horizonMs }),
        ),
      );
      for (const [index, [id, place]] of shards.entries()) {
        for (const record of this.rowsOf(id, pages[index], firstOffset + records.length)) {
          records.push(record);
          bytes += record.bytes.length + OVERHEAD_BYTES;
        }
        places[id] = placeAfter(place, pages[index]);
      }
    }
    return { records, places };
  }

  private rowsOf(shardId: string, { records }: Page, firstOffset: number): BronzeRecord[] {
    const { exchange } = this.options;
    const origin = {
      topic: topicOf(exchange),
      partition: Number(/\d*$/.exec(shardId)?.[0]),
      recognise: (bytes: Buffer) => formatOfMessage(bytes, exchange),
      nowMicros: this.lakehouse.nowMicros(),
    };
    return records.map(({ value, headers, arrivalMs }, index) =>
      recordOf({ value, headers, timestampMs: arrivalMs, offset: firstOffset + index }, origin),
    );
  }
}

/** The shards that have not reached the goal. The furthest behind is first, since retention is nearest to it. */
function due(places: Places, goalMs: number): [string, Place][] {
  return Object.entries(places)
    .map(([id, place = {}]): [string, Place] => [id, place])
    .filter(([, { isDone, readToMs = 0 }]) => isDone !== true && readToMs <= goalMs)
    .sort(([, a], [, b]) => (a.readToMs ?? 0) - (b.readToMs ?? 0));
}

function isStale({ places: stored }: Checkpoint, places: Places): boolean {
  return Object.entries(places).some(
    ([id, place]) => (place?.readToMs ?? 0) - (stored[id]?.readToMs ?? 0) > QUIET_SAVE_MS,
  );
}
