import {
  commit,
  planFiles,
  type DataFile,
  FileCatalog,
  LocalStorage,
  rowsOf,
  scanTable,
  Warehouse,
  type Catalog,
} from '@tickberg/iceberg';
import { addCounts, Lakehouse, totalsOf, type Counts } from '@tickberg/lakehouse';
import { loadSettings } from '@tickberg/runtime';
import { printRow, type Printed } from '@tickberg/schema';
import { importFiles, type ImportOptions, type ImportResult } from './import';
import { replay, undoSource, type ReplayOptions, type UndoSummary } from './replay';
import type { ImportSummary } from './summary';

type Row = Record<string, Printed>;

/** For a `TestLakehouse`: each commit goes through `around`, with its table's name. */
export function aroundCommits(
  around: (commit: () => Promise<unknown>, table: string) => Promise<unknown>,
): (catalog: Catalog) => Catalog {
  return (catalog) =>
    Object.assign(Object.create(catalog) as Catalog, {
      commitTable: (...commit: Parameters<Catalog['commitTable']>) =>
        around(() => catalog.commitTable(...commit), commit[0].name),
    });
}

/** For tests: a lakehouse in a folder, and plain views of what it holds. */
export class TestLakehouse {
  readonly lakehouse: Lakehouse;

  constructor(
    readonly folder: string,
    wrapCatalog: (catalog: Catalog) => Catalog = (catalog) => catalog,
  ) {
    const nowMs = (): number => Date.now();
    const catalog = wrapCatalog(new FileCatalog(folder, nowMs));
    this.lakehouse = new Lakehouse(
      new Warehouse({ catalog, storage: new LocalStorage(), nowMs, batchCacheBytes: 1 << 20 }),
      'market_data',
    );
  }

  async import(
    paths: readonly string[],
    options: ImportOptions = {},
    environment: Record<string, string> = {},
  ): Promise<ImportResult> {
    return importFiles(this.lakehouse, (await loadSettings({ environment })).settings, paths, options);
  }

  async replay(
    options: ReplayOptions = {},
    environment: Record<string, string> = {},
  ): Promise<ImportSummary> {
    return replay(this.lakehouse, (await loadSettings({ environment })).settings, options);
  }

  async undo(source: string): Promise<UndoSummary> {
    return undoSource(this.lakehouse, (await loadSettings({ environment: {} })).settings, source);
  }

  /** Removes files as another engine would, with none of our properties. */
  async removeFiles(name: string, choose: (file: DataFile) => boolean = () => true): Promise<void> {
    const table = await this.lakehouse.warehouse.load({ namespace: this.lakehouse.namespace, name });
    const remove = (await planFiles(table)).map(({ file }) => file).filter(choose);
    await commit(table, () => ({ remove }));
  }

  /** Sorted by the columns named, in turn. */
  async rows(name: string, ...orderBy: string[]): Promise<Row[]> {
    const table = await this.lakehouse.find({ name });
    if (table === undefined) return [];
    const { fields } = table.schema;
    const rows: Row[] = [];
    for await (const batch of scanTable(table))
      for (const row of rowsOf(batch, fields)) rows.push(printRow(row, fields));
    const order = (a: Printed, b: Printed): number =>
      (a ?? 0) < (b ?? 0) ? -1 : (a ?? 0) > (b ?? 0) ? 1 : 0;
    return rows.sort((a, b) => orderBy.reduce((first, column) => first || order(a[column], b[column]), 0));
  }

  /** The running totals of the tables whose names match, added up. */
  async totals(names: RegExp): Promise<Counts> {
    const tables = (await this.lakehouse.tables()).filter(({ name }) => names.test(name.name));
    return tables.map(totalsOf).reduce(addCounts, {});
  }

  /** Pairs of numbers that are equal when nothing has disappeared. */
  private async balances(): Promise<Record<string, [number, number]>> {
    const of = async (names: RegExp): Promise<(name: string) => number> => {
      const totals: Partial<Counts> = await this.totals(names);
      return (name) => totals[name] ?? 0;
    };
    const [bronze, silver, dlq, gold] = await Promise.all(
      [/^bronze/, /^silver_(?!dlq)/, /^silver_dlq/, /^gold_crypto/].map(of),
    );
    const stored = async (names: RegExp): Promise<number> => {
      const tables = (await this.lakehouse.tableNames()).filter((name) => names.test(name));
      return (await Promise.all(tables.map((name) => this.rows(name)))).flat().length;
    };
    return {
      'bronze rows read': [await stored(/^bronze/), silver('bronze_rows')],
      'bronze rows counted': [await stored(/^bronze/), bronze('rows')],
      'silver rows read': [await stored(/^silver_(?!dlq)/), gold('silver_rows')],
      'silver rows decided': [
        silver('rows'),
        gold('new') + gold('duplicate') + gold('rejected') + gold('withheld'),
      ],
      'gold rows': [await stored(/^gold_crypto/), gold('new') - gold('replaced') - gold('undone')],
      rejections: [
        (await stored(/^silver_dlq/)) + dlq('repeated') + dlq('replayed'),
        silver('rejected') + gold('rejected'),
      ],
    };
  }

  /** The balances that are off. */
  async imbalances(): Promise<[string, [number, number]][]> {
    return Object.entries(await this.balances()).filter(([, [a, b]]) => a !== b);
  }
}
