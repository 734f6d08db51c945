import { formatOfMessage } from '@tickberg/exchanges';
import type { Batch } from '@tickberg/iceberg';
import { packRecords, type Lakehouse } from '@tickberg/lakehouse';
import { OUTRUN, type StepResult } from '@tickberg/runtime';
import { recordOf, type Claim, type LogEntry, type PartitionLog, type Watermarks } from '@tickberg/transport';
import { Landing, STEP_BYTES, type LandingOptions } from '../landing';
import { bookmarkProperty, bookmarksIn, bookmarkText, type Bookmark } from './bookmark';
import { readPartition, type Reading } from './read-partition';
import type { WriterSchemas } from './writer-schemas';

const REMEDY =
  'To go on from what the topic still has, run tickberg bronze --once --skip-lost (or set kafka.skip_lost).';

/** The broker, as one step sees it. */
export interface Source extends PartitionLog {
  watermarks(topic: string): Promise<Watermarks[]>;
  owns(topic: string, partition: number): boolean;
  publish(topic: string, claims: readonly Claim[]): Promise<void>;
}

export interface IntakeOptions extends LandingOptions {
  readonly topic: string;
  /** With a schema registry. */
  readonly schemas: WriterSchemas | undefined;
  /** Where each partition ends for a single pass. */
  readonly goal: readonly Watermarks[] | undefined;
}

/** One topic into its venue's bronze table. Every step starts from the offsets that the table holds. */
export class TopicIntake {
  private readonly landing: Landing;
  /** Partitions whose bookmark has been checked. Until they grow, there is no need to fetch from them. */
  private readonly checked = new Set<number>();
  private firstPartition = 0;

  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly options: IntakeOptions,
  ) {
    this.landing = new Landing(lakehouse, options, REMEDY);
  }

  async step(source: Source): Promise<StepResult> {
    const { topic } = this.options;
    // Before the watermarks, or a rival's newer bookmark would seem to lie past the end.
    const properties = await this.landing.properties();
    const bookmarks = bookmarksIn(properties, topic);
    const { readings, hasMore } = await this.read(source, bookmarks);
    const moves = [...readings]
      .map(([partition, { bookmark, loss }]) => {
        const property = bookmarkProperty(topic, partition);
        const from = properties[property] as string | undefined;
        const losses = loss === undefined ? [] : [`Partition ${partition} of ${topic} ${loss}`];
        return { partition, offset: bookmark.offset, losses, property, from, to: bookmarkText(bookmark) };
      })
      .filter(({ from, to }) => from !== to);

    const parts = [...readings.values()].flatMap((reading) => reading.parts);
    const rows = parts.reduce((sum, { length }) => sum + length, 0);
    // An empty partition gets its first bookmark along with other work, so that an unused topic makes no table.
    const hasWork = rows > 0 || moves.some(({ from }) => from !== undefined) || hasMore;
    if (hasWork) {
      if (!(await this.landing.commit(parts, moves))) return OUTRUN;
      await source.publish(topic, moves);
    }
    for (const partition of readings.keys()) this.checked.add(partition);
    return { hasMore, counts: rows > 0 ? { rows } : undefined };
  }

  private async read(
    source: Source,
    bookmarks: ReadonlyMap<number, Bookmark>,
  ): Promise<{ readings: Map<number, Reading>; hasMore: boolean }> {
    const { topic, goal } = this.options;
    const readings = new Map<number, Reading>();
    let maxBytes = STEP_BYTES;
    for (const marks of await this.partitionsInTurn(source, bookmarks)) {
      const { partition } = marks;
      const stored = bookmarks.get(partition);
      if (stored?.offset === marks.high && this.checked.has(partition)) continue;
      if (maxBytes <= 0) {
        this.firstPartition = partition;
        return { readings, hasMore: true };
      }
      const untilOffset = goal?.find((end) => end.partition === partition)?.high;
      const pack = (messages: readonly LogEntry[]): Promise<Batch> => this.pack(partition, messages);
      const reading = await readPartition(source, topic, marks, stored, { maxBytes, untilOffset, pack });
      readings.set(partition, reading);
      maxBytes -= reading.bytes;
    }
    return { readings, hasMore: [...readings.values()].some(({ hasMore }) => hasMore) };
  }

  /** Ours, from where the last full step stopped, so that a busy partition cannot starve the others. */
  private async partitionsInTurn(
    source: Source,
    bookmarks: ReadonlyMap<number, Bookmark>,
  ): Promise<Watermarks[]> {
    const { topic } = this.options;
    const all = await source.watermarks(topic);
    const ours = all.filter(({ partition }) => source.owns(topic, partition));
    // A topic that was made again may have fewer partitions. Whoever has the first answers for those that went.
    if (source.owns(topic, 0))
      for (const partition of bookmarks.keys())
        if (partition >= all.length) ours.push({ partition, low: 0, high: 0 });
    const waits = ({ partition }: Watermarks): number => Number(partition < this.firstPartition);
    return ours.sort((a, b) => waits(a) - waits(b) || a.partition - b.partition);
  }

  private async pack(partition: number, messages: readonly LogEntry[]): Promise<Batch> {
    const { topic, exchange, schemas } = this.options;
    const recognise = (bytes: Buffer): string => formatOfMessage(bytes, exchange);
    const origin = { topic, partition, recognise, nowMicros: this.lakehouse.nowMicros() };
    const records = messages.map((entry) => recordOf(entry, origin));
    return packRecords((await schemas?.attach(records)) ?? records);
  }
}
