import { formatOfMessage } from '@tickberg/exchanges';
import type { Lakehouse } from '@tickberg/lakehouse';
import { OUTRUN, type StepResult } from '@tickberg/runtime';
import type { BronzeRecord } from '@tickberg/schema';
import { recordOf, type Claim, type PartitionLog, type Watermarks } from '@tickberg/transport';
import { bookmarkProperty, bookmarksIn, bookmarkText, type Bookmark } from './bookmark';
import { Landing, STEP_BYTES, type LandingOptions } from './landing';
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

    const received = this.recordsOf(readings);
    const records = (await this.options.schemas?.attach(received)) ?? received;
    // An empty partition gets its first bookmark along with other work, so that an unused topic makes no table.
    const hasWork = records.length > 0 || moves.some(({ from }) => from !== undefined) || hasMore;
    if (hasWork) {
      if (!(await this.landing.commit(records, moves))) return OUTRUN;
      await source.publish(topic, moves);
    }
    for (const partition of readings.keys()) this.checked.add(partition);
    return { hasMore, counts: records.length > 0 ? { rows: records.length } : undefined };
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
      const reading = await readPartition(source, topic, marks, stored, { maxBytes, untilOffset });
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

  private recordsOf(readings: ReadonlyMap<number, Reading>): BronzeRecord[] {
    const { topic, exchange } = this.options;
    const recognise = (bytes: Buffer): string => formatOfMessage(bytes, exchange);
    const nowMicros = this.lakehouse.nowMicros();
    return [...readings].flatMap(([partition, { messages }]) => {
      const origin = { topic, partition, recognise, nowMicros };
      return messages.map((entry) => recordOf(entry, origin));
    });
  }
}
