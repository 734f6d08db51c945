import {
  concatBatches,
  dictionaryOf,
  planFiles,
  readFile,
  rowsWhere,
  type Batch,
  type FileTask,
  type Table,
} from '@tickberg/iceberg';
import type { Period } from '@tickberg/lakehouse';
import { dayOf, MICROS_PER_HOUR, type Rejection } from '@tickberg/schema';
import { TIME_SLACK_MICROS } from './sweep';
import { KEY_COLUMNS, TradeKeys, type TradeKey } from './trade-keys';

/** A gold file that a step has looked into, and the rows that it takes out. */
export interface OpenedFile {
  readonly task: FileTask;
  readonly keys: TradeKeys;
  readonly removedRows: Set<number>;
}

/** Gold as it will be after this step: the stored trades, less those removed, and the incoming ones that are kept. */
export class Holdings {
  /** By incoming row. A row that is neither new nor rejected is a duplicate. */
  readonly isNew: Uint8Array;
  readonly isKept: Uint8Array;
  readonly rejections = new Map<number, Rejection>();
  /** How many held trades each incoming row has replaced. */
  readonly replaced = new Map<number, number>();
  readonly opened = new Map<string, OpenedFile>();
  private readonly rowsBySymbol = new Map<TradeKeys, Map<string, Int32Array>>();

  constructor(
    private readonly gold: Table,
    private readonly exchange: string,
    readonly incoming: TradeKeys,
  ) {
    this.isNew = new Uint8Array(incoming.batch.length);
    this.isKept = new Uint8Array(incoming.batch.length);
  }

  accept(row: number): void {
    this.isNew[row] = this.isKept[row] = 1;
  }

  /** Takes out a held trade, for which the incoming row `by` now stands. */
  replace(held: TradeKey, by: number): void {
    this.remove(held);
    this.replaced.set(by, (this.replaced.get(by) ?? 0) + 1);
  }

  /** Keeps a duplicate in place of the copy held. */
  swap(held: TradeKey, row: number): void {
    this.remove(held);
    this.isKept[row] = 1;
  }

  /** A market's trades in the hours that the periods touch or nearly touch. */
  async around(symbol: string, periods: readonly Period[]): Promise<TradeKey[]> {
    const hours = new Set<number>();
    for (const { fromMicros, toMicros } of periods) {
      for (
        let hour = hourOf(fromMicros - TIME_SLACK_MICROS);
        hour <= hourOf(toMicros + TIME_SLACK_MICROS);
        hour++
      )
        hours.add(hour);
    }
    const inHours = (keys: TradeKeys, isHeld: (row: number) => boolean): TradeKey[] =>
      Array.from(this.rowsOfSymbol(keys, symbol))
        .filter((row) => hours.has(hourOf(keys.timestamps[row])) && isHeld(row))
        .map((row) => keys.keyAt(row));
    const stored = await this.filesOf(symbol, Float64Array.from(hours).sort());
    return [
      ...stored.flatMap(({ keys, removedRows }) => inHours(keys, (row) => !removedRows.has(row))),
      ...inHours(this.incoming, (row) => this.isKept[row] === 1),
    ];
  }

  private remove({ keys, row }: TradeKey): void {
    if (keys === this.incoming) this.isKept[row] = 0;
    else for (const file of this.opened.values()) if (file.keys === keys) file.removedRows.add(row);
  }

  private async filesOf(symbol: string, hours: Float64Array): Promise<OpenedFile[]> {
    if (hours.length === 0) return [];
    const filter = {
      exchange: [this.exchange],
      symbol: [symbol],
      exchange_date: [...new Set(hours.map((hour) => dayOf(hour * MICROS_PER_HOUR)))],
      timestamp: {
        min: hours[0] * MICROS_PER_HOUR,
        max: (hours[hours.length - 1] + 1) * MICROS_PER_HOUR - 1,
      },
    };
    const files: OpenedFile[] = [];
    for (const task of await planFiles(this.gold, { filter })) {
      const file = this.opened.get(task.file.file_path) ?? (await this.open(task));
      if (file !== undefined) files.push(file);
    }
    return files;
  }

  private async open(task: FileTask): Promise<OpenedFile | undefined> {
    const parts: Batch[] = [];
    for await (const part of readFile(this.gold, task, { columns: [...KEY_COLUMNS, 'exchange'] }))
      parts.push(part);
    if (parts.length === 0) return undefined;
    const file = { task, keys: new TradeKeys(concatBatches(parts)), removedRows: new Set<number>() };
    this.opened.set(task.file.file_path, file);
    return file;
  }

  private rowsOfSymbol(keys: TradeKeys, symbol: string): Int32Array {
    let bySymbol = this.rowsBySymbol.get(keys);
    if (bySymbol === undefined) {
      const { codes, values } = dictionaryOf(keys.batch.columns.exchange);
      bySymbol = new Map(
        keys.bySymbol(rowsWhere(codes.length, (row) => values[codes[row]] === this.exchange)),
      );
      this.rowsBySymbol.set(keys, bySymbol);
    }
    return bySymbol.get(symbol) ?? new Int32Array(0);
  }
}

function hourOf(micros: number): number {
  return Math.floor(micros / MICROS_PER_HOUR);
}

export function momentOf({ timestampMicros }: { readonly timestampMicros: number }): Period {
  return { fromMicros: timestampMicros, toMicros: timestampMicros };
}
