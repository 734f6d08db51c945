import { availableParallelism } from 'node:os';
import { parentPort, Worker } from 'node:worker_threads';
import {
  encodeHere,
  type Batch,
  type Column,
  type EncodedFile,
  type Field,
  type ParquetEncoder,
} from '@tickberg/iceberg';

const MAX_WORKERS = 4;
const SMALL_BATCH_ROWS = 50_000;
const SMALL_BATCH_BYTES = 8 << 20;

type Request = [batch: Batch, fields: readonly Field[]];

/** Encodes Parquet on worker threads that run `serveEncoder`. */
export class EncoderPool {
  private readonly workers: Worker[] = [];
  private readonly idle: Worker[] = [];
  private readonly waiting: ((worker: Worker) => void)[] = [];
  private readonly size = Math.min(MAX_WORKERS, availableParallelism());

  constructor(private readonly workerUrl: URL) {}

  readonly encode: ParquetEncoder = async (...request: Request) => {
    if (this.workers.length === 0 && isSmall(request[0])) return encodeHere(...request);
    const worker = this.idle.pop() ?? (await this.nextWorker());
    try {
      return await ask(worker, request);
    } finally {
      const next = this.waiting.shift();
      if (next === undefined) this.idle.push(worker);
      else next(worker);
    }
  };

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private nextWorker(): Worker | Promise<Worker> {
    if (this.workers.length >= this.size) return new Promise((resolve) => this.waiting.push(resolve));
    const worker = new Worker(this.workerUrl);
    this.workers.push(worker);
    return worker;
  }
}

/** The body of a pool's worker. */
export function serveEncoder(): void {
  parentPort?.on('message', (request: Request) => {
    encodeHere(...request).then(
      (file) => parentPort?.postMessage(file, [file.bytes.buffer as ArrayBuffer]),
      (error: unknown) => parentPort?.postMessage(error instanceof Error ? error : new Error(String(error))),
    );
  });
}

/** Starting a worker costs more than encoding such a batch. */
function isSmall({ length, columns }: Batch): boolean {
  const isSmallColumn = (column: Column): boolean =>
    column.kind !== 'bytes' || column.bytes.length < SMALL_BATCH_BYTES;
  return length < SMALL_BATCH_ROWS && Object.values(columns).every(isSmallColumn);
}

function ask(worker: Worker, request: Request): Promise<EncodedFile> {
  return new Promise((resolve, reject) => {
    const settle = (reply: EncodedFile | Error): void => {
      worker.off('message', settle).off('error', settle);
      if (reply instanceof Error) reject(reply);
      else resolve(reply);
    };
    if (worker.threadId < 0) reject(new Error('A Parquet worker has stopped.'));
    else worker.on('message', settle).on('error', settle).postMessage(request);
  });
}
