import { writeFileSync } from 'node:fs';
import { numbersOf, scanTable } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import { connect, loadSettings, type Settings } from '@tickberg/runtime';
import { TICKBERG } from '@tickberg/testkit';
import { remove, scratchFolder } from './folders';
import { measure, type Measured } from './watched';

/** A new warehouse with its settings, for commands and for calls in this process. */
export class Site {
  private readonly folder = scratchFolder();
  readonly warehouse = `${this.folder}/warehouse`;
  private readonly configFile = `${this.folder}/tickberg.yaml`;
  readonly flags: readonly string[] = ['--config', this.configFile];

  constructor(settings: object = {}) {
    writeFileSync(this.configFile, JSON.stringify({ warehouse: this.warehouse, ...settings }));
  }

  command(...args: string[]): string[] {
    return [process.execPath, TICKBERG, ...args, ...this.flags];
  }

  tickberg(...args: string[]): Promise<Measured> {
    return measure(`tickberg ${args[0]}`, this.command(...args));
  }

  async connect(): Promise<{ lakehouse: Lakehouse; settings: Settings }> {
    const { settings } = await loadSettings({ configFile: this.configFile, environment: {} });
    return { lakehouse: await connect(settings), settings };
  }

  remove(): void {
    remove(this.folder);
  }
}

/** Gives a function that counts the trades in a table's committed candles. It reads them only after a commit. */
export function tradeCounter(lakehouse: Lakehouse, timeframe: '1m' | '1d'): () => Promise<number> {
  let last = { sequenceNumber: 0, count: 0 };
  return async () => {
    const table = await lakehouse.find({ name: `gold_ohlcv_${timeframe}` });
    if (table === undefined || table.sequenceNumber === last.sequenceNumber) return last.count;
    last = { sequenceNumber: table.sequenceNumber, count: 0 };
    for await (const { columns } of scanTable(table, { columns: ['trade_count'] })) {
      last.count += numbersOf(columns.trade_count).reduce((sum, count) => sum + count);
    }
    return last.count;
  };
}
