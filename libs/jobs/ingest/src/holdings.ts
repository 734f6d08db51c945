import { GapStore, LedgerStore, type Lakehouse, type Ledger, type Restarts } from '@tickberg/lakehouse';
import { GOLD_TABLE } from '@tickberg/schema';

/** What gold has and lacks of one venue. */
export class VenueHoldings {
  readonly gaps: GapStore;
  private readonly ledgers: LedgerStore;

  constructor(
    private readonly lakehouse: Lakehouse,
    exchange: string,
    restarts: Restarts,
  ) {
    this.gaps = new GapStore(lakehouse, exchange);
    this.ledgers = new LedgerStore(exchange, restarts);
  }

  /** As last committed, even if gold has yet to rebuild it: at worst something is fetched twice. */
  async ledger(): Promise<Ledger> {
    await this.lakehouse.prepare();
    return (await this.ledgers.load(await this.lakehouse.open(GOLD_TABLE))).ledger;
  }
}
