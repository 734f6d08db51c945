import type { Table } from '@tickberg/iceberg';
import { Lakehouse } from '@tickberg/lakehouse';
import type { Log, OwnState, Settings } from '@tickberg/runtime';

/** Requests within this long of each other share one look at the catalog. */
const SHARED_MS = 100;

/** What the routes answer from. */
export interface Backing {
  readonly lakehouse: Lakehouse;
  readonly settings: Settings;
  readonly own: OwnState;
  readonly log: Log;
}

/** For many readers at once: the catalog's load does not grow with their number. */
export class SharedLakehouse extends Lakehouse {
  private readonly looks = new Map<string, { startedMs: number; table: Promise<Table | undefined> }>();

  constructor({ warehouse, namespace, signalsNamespace }: Lakehouse) {
    super(warehouse, namespace, signalsNamespace);
  }

  override find({ name }: { readonly name: string }): Promise<Table | undefined> {
    const nowMs = performance.now();
    let look = this.looks.get(name);
    if (look === undefined || nowMs - look.startedMs > SHARED_MS)
      this.looks.set(name, (look = { startedMs: nowMs, table: super.find({ name }) }));
    return look.table;
  }
}
