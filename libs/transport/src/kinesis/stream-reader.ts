import {
  DescribeStreamSummaryCommand,
  GetRecordsCommand,
  GetShardIteratorCommand,
  ListShardsCommand,
  type GetRecordsOutput,
  type GetShardIteratorInput,
  type _Record as KinesisRecord,
} from '@aws-sdk/client-kinesis';
import { isAwsError } from '@tickberg/iceberg/aws';
import type { Clock } from '@tickberg/runtime';
import { explained, kinesisFailure, newClient } from './client';
import { contentOf, type Content } from './record';

const PAGE_RECORDS = 10_000;
/** A shard answers five reads a second. */
const READ_GAP_MS = 200;
/** After a full page, a shard refuses reads for five seconds. */
const THROTTLED_PAUSE_MS = 1000;
const MAX_TRIES = 10;
/** Far more than our clock and Kinesis's can differ by, since a signed request must be within minutes. */
const CLOCK_MARGIN_MS = 3_600_000;

export interface Shard {
  readonly id: string;
  readonly parents: readonly string[];
  /** Once it is closed, no record of it has a higher sequence number. */
  readonly lastSequence: bigint | undefined;
}

export interface Stream {
  readonly createdMs: number;
  readonly retentionMs: number;
  /** Open and closed, until retention has emptied them. */
  readonly shards: readonly Shard[];
}

export interface Page {
  readonly records: readonly (Content & { readonly sequence: string; readonly arrivalMs: number })[];
  /** Every record that arrived before this time is in this page or an earlier one. */
  readonly readToMs: number;
  /** The shard is closed, and has no more. */
  readonly isLast: boolean;
}

export interface ReadFrom {
  /** The last record that was read. */
  readonly sequence?: string | undefined;
  /** Retention has removed that record, so Kinesis may no longer find its way from it. */
  readonly isTrimmed: boolean;
  /** Nothing unread arrived before this time. */
  readonly readToMs?: number | undefined;
}

type Start = Pick<GetShardIteratorInput, 'ShardIteratorType' | 'StartingSequenceNumber' | 'Timestamp'>;

/** Reads a stream's shards from the sequence numbers that it is given, when it is asked. */
export class StreamReader {
  private readonly client = newClient();
  /** By shard. A quiet stretch gives empty pages, and only the iterator remembers how far through it we are. */
  private readonly cursors = new Map<string, { sequence?: string; iterator?: string; askedMs: number }>();

  constructor(
    readonly name: string,
    private readonly clock: Clock,
  ) {}

  /** Undefined when there is no such stream, if it `mayBeMissing`. */
  async describe(mayBeMissing: boolean): Promise<Stream | undefined> {
    const reply = await this.client
      .send(new DescribeStreamSummaryCommand({ StreamName: this.name }))
      .catch((error: unknown) => {
        if (mayBeMissing && isAwsError(error, 'ResourceNotFoundException')) return undefined;
        throw kinesisFailure('DescribeStreamSummary', this.name, error);
      });
    if (reply === undefined) return undefined;
    const { StreamCreationTimestamp: created, RetentionPeriodHours: hours = 24 } =
      reply.StreamDescriptionSummary ?? {};
    const shards = await this.shards();
    for (const id of this.cursors.keys())
      if (!shards.some((shard) => shard.id === id)) this.cursors.delete(id);
    return { createdMs: created?.getTime() ?? 0, retentionMs: hours * 3_600_000, shards };
  }

  async read(shardId: string, from: ReadFrom): Promise<Page> {
    const { sequence } = from;
    const cursor = this.cursors.get(shardId);
    this.cursors.delete(shardId);
    const waitMs = (cursor?.askedMs ?? -Infinity) + READ_GAP_MS - this.clock.nowMs();
    if (waitMs > 0) await this.clock.sleep(Math.min(waitMs, READ_GAP_MS));
    const askedMs = this.clock.nowMs();
    const known = cursor?.sequence === sequence ? cursor?.iterator : undefined;
    const reply = await this.getRecords(shardId, startOf(from), PAGE_RECORDS, known);
    const { Records: all = [], NextShardIterator: iterator, MillisBehindLatest: behindMs = 0 } = reply;
    const records = all.map(recordOf).filter((each) => BigInt(each.sequence) > BigInt(sequence ?? -1));
    this.cursors.set(shardId, { sequence: records.at(-1)?.sequence ?? sequence, iterator, askedMs });
    const isAtTip = behindMs === 0 && all.length < PAGE_RECORDS;
    const lastArrivalMs = isAtTip ? undefined : records.at(-1)?.arrivalMs;
    return { records, readToMs: lastArrivalMs ?? askedMs + 1 - behindMs, isLast: !iterator };
  }

  /** Whether the shard still has this record. */
  async has(shardId: string, sequence: string): Promise<boolean> {
    const start: Start = { ShardIteratorType: 'AT_SEQUENCE_NUMBER', StartingSequenceNumber: sequence };
    return (await this.getRecords(shardId, start, 1)).Records?.at(0)?.SequenceNumber === sequence;
  }

  close(): void {
    this.client.destroy();
  }

  private async shards(): Promise<Shard[]> {
    const shards: Shard[] = [];
    let token: string | undefined;
    do {
      const command = new ListShardsCommand(token ? { NextToken: token } : { StreamName: this.name });
      const page = await explained('ListShards', this.name, this.client.send(command));
      for (const { ShardId = '', ParentShardId, AdjacentParentShardId, SequenceNumberRange } of page.Shards ??
        []) {
        const last = SequenceNumberRange?.EndingSequenceNumber;
        shards.push({
          id: ShardId,
          parents: [ParentShardId, AdjacentParentShardId].filter((id) => id !== undefined),
          lastSequence: last === undefined ? undefined : BigInt(last),
        });
      }
      token = page.NextToken;
    } while (token);
    return shards;
  }

  private async getRecords(
    shardId: string,
    start: Start,
    limit: number,
    known?: string,
  ): Promise<GetRecordsOutput> {
    for (let iterator = known, tries = 1; ; tries++) {
      try {
        iterator ??= (
          await this.client.send(
            new GetShardIteratorCommand({ StreamName: this.name, ShardId: shardId, ...start }),
          )
        ).ShardIterator;
        return await this.client.send(new GetRecordsCommand({ ShardIterator: iterator, Limit: limit }));
      } catch (error) {
        const isExpired = isAwsError(error, 'ExpiredIteratorException');
        if (
          tries === MAX_TRIES ||
          !(isExpired || isAwsError(error, 'ProvisionedThroughputExceededException'))
        )
          throw kinesisFailure(iterator === undefined ? 'GetShardIterator' : 'GetRecords', this.name, error);
        if (isExpired) iterator = undefined;
        else await this.clock.sleep(THROTTLED_PAUSE_MS);
      }
    }
  }
}

function startOf({ sequence, isTrimmed, readToMs }: ReadFrom): Start {
  if (sequence !== undefined && !isTrimmed)
    return { ShardIteratorType: 'AFTER_SEQUENCE_NUMBER', StartingSequenceNumber: sequence };
  // From its start, a quiet shard would give a day of empty pages.
  return readToMs === undefined
    ? { ShardIteratorType: 'TRIM_HORIZON' }
    : { ShardIteratorType: 'AT_TIMESTAMP', Timestamp: new Date(readToMs - CLOCK_MARGIN_MS) };
}

function recordOf(record: KinesisRecord): Page['records'][number] {
  const { PartitionKey = '', Data = new Uint8Array(), SequenceNumber: sequence = '' } = record;
  const arrivalMs = record.ApproximateArrivalTimestamp?.getTime() ?? 0;
  return { ...contentOf({ PartitionKey, Data }), sequence, arrivalMs };
}
