import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { BatchCache, type Batch, type Column, type Written } from '@tickberg/iceberg';
import { exchangeOfTable } from '@tickberg/schema';

/** A few batches of each layer. */
const CACHE_BYTES = 128 << 20;
/** Smaller arrays are copied: they may be slices of Node's own pool. */
const MOVED_FROM_BYTES = 1 << 16;

/**
 * A thread's cache of batches, joined to those of the layers before and after it. A batch is sent when its file is
 * written, so it has arrived by the time its commit can be seen. Its arrays move with it, and its writer loses them.
 */
export class Relay extends BatchCache {
  inlet: MessagePort | undefined;
  outlet: { readonly layer: 'bronze' | 'silver'; readonly port: MessagePort } | undefined;

  constructor() {
    super(CACHE_BYTES);
  }

  override keep(written: Written): void {
    const { outlet } = this;
    if (outlet === undefined || exchangeOfTable(outlet.layer, written.tableName) === undefined)
      super.keep(written);
    else outlet.port.postMessage(written, largeBuffersOf(written.batch));
  }

  override get(path: string): Batch | undefined {
    let batch = super.get(path);
    while (batch === undefined && this.inlet !== undefined) {
      const received = receiveMessageOnPort(this.inlet);
      if (received === undefined) break;
      super.keep(received.message as Written);
      batch = super.get(path);
    }
    return batch;
  }
}

function largeBuffersOf({ columns }: Batch): ArrayBuffer[] {
  const buffers = new Set(
    Object.values(columns)
      .flatMap(arraysOf)
      .map((array) => array?.buffer),
  );
  return [...buffers].filter(
    (buffer): buffer is ArrayBuffer => buffer instanceof ArrayBuffer && buffer.byteLength >= MOVED_FROM_BYTES,
  );
}

function arraysOf(column: Column): (ArrayBufferView | undefined)[] {
  switch (column.kind) {
    case 'fixed':
      return [column.nulls, column.words];
    case 'dictionary':
      return [column.nulls, column.codes];
    case 'bytes':
      return [column.nulls, column.offsets, column.bytes];
    case 'list':
      return [column.nulls, column.offsets, ...arraysOf(column.items)];
  }
}
