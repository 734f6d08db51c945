import type { Table } from '@tickberg/iceberg';
import { LedgerStore, type LoadedLedger } from './ledger-store';
import type { Restarts } from './restarts';

/** Reads any venue's ledger. Keep it between reads, so that a ledger's file is fetched only when it has changed. */
export class LedgerStores {
  private readonly stores = new Map<string, LedgerStore>();

  constructor(private readonly restarts: Restarts) {}

  load(gold: Table, exchange: string): Promise<LoadedLedger> {
    const store = this.stores.get(exchange) ?? new LedgerStore(exchange, this.restarts);
    this.stores.set(exchange, store);
    return store.load(gold);
  }
}
