import { hash } from 'node:crypto';
import { awsRefusal, type Answer, type Call } from '@tickberg/iceberg/testing';

const FIRST_SEQUENCE = 49_590_338_271_490_256_608_559_692_538_361_571_095_921_575_989_136_588_898n;
const HOUR_MS = 3_600_000;
const ITERATOR_MS = 300_000;
/** Begins each iterator and page token, which tells ours from another server's. */
export const ITERATOR_MARK = 'test-kinesis ';

export interface KinesisInput {
  readonly StreamName?: string;
  readonly NextToken?: string;
  readonly ShardId: string;
  readonly ShardIteratorType: string;
  readonly StartingSequenceNumber?: string;
  readonly Timestamp?: number;
  readonly ShardIterator: string;
  readonly Limit: number;
  readonly Records: readonly { PartitionKey: string; Data: string }[];
}

interface TestShard {
  readonly id: string;
  readonly parents: readonly string[];
  readonly records: { sequence: bigint; arrivalMs: number; key: string; data: string }[];
  closed?: { sequence: bigint; atMs: number };
}

/**
 * One stream, strict where moto is not: sequence numbers of 56 digits, shards that close and expire, retention,
 * iterators that expire, short and empty pages, paged listings and records that fail one by one.
 */
export class TestKinesis {
  readonly shards: TestShard[] = [];
  readonly createdMs: number;
  retentionHours = 24;
  pageRecords = 10_000;
  /** How many pages a new iterator gives empty before it finds anything. */
  emptyPages = 0;
  /** Says which records a put refuses. */
  refuses: (text: string) => boolean = () => false;
  private sequence = FIRST_SEQUENCE;
  private horizonMs = 0;

  constructor(
    readonly name: string,
    private readonly nowMs: () => number = Date.now,
  ) {
    this.createdMs = nowMs();
    this.reshard([], 1);
  }

  /** Closes some shards and opens others in their place: one into two is a split, and two into one a merge. */
  reshard(parents: readonly number[], children: number): void {
    for (const index of parents)
      this.shards[index].closed = { sequence: ++this.sequence, atMs: this.nowMs() };
    for (let child = 0; child < children; child++) {
      const id = `shardId-${String(this.shards.length).padStart(12, '0')}`;
      this.shards.push({ id, parents: parents.map((index) => this.shards[index].id), records: [] });
    }
  }

  put(key: string, data: Buffer | string): string {
    const open = this.shards.filter(({ closed }) => closed === undefined);
    const { records } = open[hash('md5', key, 'buffer')[0] % open.length];
    const sequence = ++this.sequence;
    records.push({ sequence, arrivalMs: this.nowMs(), key, data: Buffer.from(data).toString('base64') });
    return String(sequence);
  }

  /** What retention has removed stays removed, even if it is then made longer. */
  private trim(): void {
    this.horizonMs = Math.max(this.horizonMs, this.nowMs() - this.retentionHours * HOUR_MS);
  }

  answer({ operation, input }: Call<KinesisInput>): Answer {
    this.trim();
    if ((input.StreamName ?? this.name) !== this.name) return awsRefusal('ResourceNotFoundException');
    if (operation === 'PutRecords') return this.putRecords(input);
    if (operation === 'ListShards') return this.listShards(input);
    if (operation === 'GetRecords') return this.getRecords(input);
    if (operation === 'GetShardIterator') return this.getShardIterator(input);
    const summary = {
      StreamCreationTimestamp: this.createdMs / 1000,
      RetentionPeriodHours: this.retentionHours,
    };
    return { body: { StreamDescriptionSummary: summary } };
  }

  private putRecords({ Records: records }: KinesisInput): Answer {
    const sizes = records.map(
      ({ PartitionKey, Data }) => PartitionKey.length + Buffer.byteLength(Data, 'base64'),
    );
    const isTooLarge = Math.max(...sizes) > 1 << 20 || sizes.reduce((sum, size) => sum + size) > 10 << 20;
    if (records.length > 500 || isTooLarge || records.some(({ PartitionKey }) => PartitionKey === ''))
      return awsRefusal('InvalidArgumentException');
    const results = records.map(({ PartitionKey, Data }) =>
      this.refuses(atob(Data))
        ? { ErrorCode: 'ProvisionedThroughputExceededException' }
        : { SequenceNumber: this.put(PartitionKey, Buffer.from(Data, 'base64')) },
    );
    return { body: { Records: results } };
  }

  private listShards({ StreamName, NextToken }: KinesisInput): Answer {
    if (StreamName !== undefined && NextToken !== undefined) return awsRefusal('InvalidArgumentException');
    const listed = this.shards.filter(({ closed }) => (closed?.atMs ?? Infinity) >= this.horizonMs);
    const first = Number(NextToken?.slice(ITERATOR_MARK.length) ?? 0);
    const shards = listed.slice(first, first + 2).map(({ id, parents, closed }) => ({
      ShardId: id,
      ParentShardId: parents[0],
      AdjacentParentShardId: parents[1],
      SequenceNumberRange: { EndingSequenceNumber: closed?.sequence.toString() },
    }));
    return {
      body: {
        Shards: shards,
        NextToken: first + 2 < listed.length ? ITERATOR_MARK + (first + 2) : undefined,
      },
    };
  }

  private getShardIterator(input: KinesisInput): Answer {
    const {
      ShardId: id,
      ShardIteratorType: type,
      StartingSequenceNumber: given,
      Timestamp: seconds = 0,
    } = input;
    const before = this.shard(id).records.findLast(({ arrivalMs }) => arrivalMs < seconds * 1000);
    const iterator =
      type === 'AT_SEQUENCE_NUMBER'
        ? this.iterator(id, BigInt(given ?? 0) - 1n, 0)
        : this.iterator(id, BigInt(given ?? before?.sequence ?? 0), this.emptyPages);
    return { body: { ShardIterator: iterator } };
  }

  private getRecords({ ShardIterator, Limit }: KinesisInput): Answer {
    const [id, after, empty, madeMs] = ShardIterator.slice(ITERATOR_MARK.length).split(' ');
    if (this.nowMs() - Number(madeMs) > ITERATOR_MS) return awsRefusal('ExpiredIteratorException');
    const { records, closed } = this.shard(id);
    const left = records.filter(
      ({ sequence, arrivalMs }) => sequence > BigInt(after) && arrivalMs >= this.horizonMs,
    );
    const page = Number(empty) > 0 ? [] : left.slice(0, Math.min(Limit, this.pageRecords));
    const next = left.at(page.length);
    const iterator = this.iterator(id, page.at(-1)?.sequence ?? BigInt(after), Number(empty) - 1);
    return {
      body: {
        Records: page.map(({ sequence, arrivalMs, key, data }) => ({
          SequenceNumber: String(sequence),
          ApproximateArrivalTimestamp: arrivalMs / 1000,
          PartitionKey: key,
          Data: data,
        })),
        MillisBehindLatest: next === undefined ? 0 : Math.max(1, this.nowMs() - next.arrivalMs),
        NextShardIterator: closed !== undefined && next === undefined ? null : iterator,
      },
    };
  }

  private shard(id: string): TestShard {
    return this.shards[Number(id.slice(-12))];
  }

  private iterator(id: string, after: bigint, emptyPages: number): string {
    return `${ITERATOR_MARK}${id} ${after} ${emptyPages} ${this.nowMs()}`;
  }
}
