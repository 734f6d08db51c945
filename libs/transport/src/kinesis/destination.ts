import { DescribeStreamSummaryCommand, PutRecordsCommand } from '@aws-sdk/client-kinesis';
import { backoffMs, type Clock, type Log } from '@tickberg/runtime';
import { TickbergError, type Destination, type Message } from '@tickberg/schema';
import { explained, kinesisFailure, newClient } from './client';
import { MAX_RECORD_BYTES, sizeOf, streamRecordOf, type StreamRecord } from './record';

const MAX_RECORDS = 500;
/** A request may hold 10 MiB, but a shard takes only 1 MB a second. */
const MAX_REQUEST_BYTES = 2 << 20;
/** A delivery fails when this many requests in a row have got nothing in. */
const MAX_FRUITLESS = 5;
const MAX_PAUSE_MS = 2000;

interface Pending {
  readonly message: Message;
  readonly record: StreamRecord;
}

/** Each venue's messages to its stream, keyed by symbol. One that is sent again may come after a later one. */
export class KinesisDestination implements Destination {
  readonly name = 'kinesis';
  readonly flushMs = 100;
  readonly maxBatchBytes = MAX_REQUEST_BYTES;
  private readonly client = newClient();
  /** A delivery that fails comes again whole. This keeps it from repeating a message. */
  private readonly settled = new WeakSet<Message>();

  constructor(
    private readonly streams: ReadonlyMap<string, string>,
    private readonly log: Log,
    private readonly clock: Clock,
  ) {}

  async open(exchange: string): Promise<void> {
    const stream = this.streamOf(exchange);
    const request = this.client.send(new DescribeStreamSummaryCommand({ StreamName: stream }));
    await explained('DescribeStreamSummary', stream, request);
  }

  async deliver(exchange: string, messages: readonly Message[]): Promise<void> {
    for (const request of this.requestsOf(messages)) await this.put(this.streamOf(exchange), request);
  }

  close(): Promise<void> {
    this.client.destroy();
    return Promise.resolve();
  }

  private streamOf(exchange: string): string {
    const stream = this.streams.get(exchange);
    if (stream === undefined) throw new TickbergError('usage', `${exchange} has no Kinesis stream.`);
    return stream;
  }

  private *requestsOf(messages: readonly Message[]): Generator<Pending[]> {
    let request: Pending[] = [];
    let requestBytes = 0;
    for (const message of messages) {
      if (this.settled.has(message)) continue;
      const record = streamRecordOf(message);
      const bytes = sizeOf(record);
      if (bytes > MAX_RECORD_BYTES) {
        // It would hold up every message after it for ever.
        const { exchange, symbol } = message;
        this.log.error(
          { exchange, symbol, bytes },
          'a message is over 1 MiB even compressed, so Kinesis cannot take it; gap repair will fetch its trades',
        );
        this.settled.add(message);
        continue;
      }
      if (request.length === MAX_RECORDS || requestBytes + bytes > MAX_REQUEST_BYTES) {
        yield request;
        [request, requestBytes] = [[], 0];
      }
      request.push({ message, record });
      requestBytes += bytes;
    }
    if (request.length > 0) yield request;
  }

  /** A request succeeds even when some of its records fail. Only those are sent again. */
  private async put(stream: string, request: readonly Pending[]): Promise<void> {
    for (let unsent = request, fruitless = 0; ;) {
      const command = new PutRecordsCommand({
        StreamName: stream,
        Records: unsent.map(({ record }) => record),
      });
      const { Records: results = [], $metadata } = await explained(
        'PutRecords',
        stream,
        this.client.send(command),
      );
      for (const [index, { SequenceNumber }] of results.entries())
        if (SequenceNumber !== undefined) this.settled.add(unsent[index].message);
      const failed = unsent.filter(({ message }) => !this.settled.has(message));
      if (failed.length === 0) return;
      fruitless = failed.length < unsent.length ? 0 : fruitless + 1;
      if (fruitless === MAX_FRUITLESS)
        throw kinesisFailure('PutRecords', stream, { name: results.at(0)?.ErrorCode, $metadata });
      unsent = failed;
      await this.clock.sleep(backoffMs(fruitless + 1, MAX_PAUSE_MS));
    }
  }
}
