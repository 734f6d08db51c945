import type { Batch, Properties } from '@tickberg/iceberg';
import { BronzeWriter, type Lakehouse } from '@tickberg/lakehouse';
import type { Log } from '@tickberg/runtime';
import { bronzeTable, TickbergError } from '@tickberg/schema';

/** A step holds about this much, and nothing is fetched between steps. */
export const STEP_BYTES = 32 << 20;
/** What a message costs in a batch besides its value. */
export const OVERHEAD_BYTES = 100;

/** A change to a table property that says how far a broker has been read. */
export interface Move {
  readonly property: string;
  readonly from: string | undefined;
  readonly to: string;
  /** What it passes over because the broker no longer has it, as sentences without their full stops. */
  readonly losses: readonly string[];
}

export interface LandingOptions {
  readonly exchange: string;
  readonly log: Log;
  readonly skipsLost: boolean;
}

/** A venue's bronze table, as the reader of any broker uses it. */
export class Landing {
  private readonly writer: BronzeWriter;

  /** `remedy` tells the user how to go on after a loss. */
  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly options: LandingOptions,
    private readonly remedy: string,
  ) {
    this.writer = new BronzeWriter(lakehouse);
  }

  async properties(): Promise<Properties> {
    return (await this.lakehouse.find(bronzeTable(this.options.exchange)))?.metadata.properties ?? {};
  }

  /** Commits packed records with their moves. False means that a rival got there first. A loss stops the job. */
  async commit(parts: readonly Batch[], moves: readonly Move[]): Promise<boolean> {
    const { exchange, log, skipsLost } = this.options;
    const lost = moves.find(({ losses }) => losses.length > 0);
    if (lost !== undefined && !skipsLost) {
      if ((await this.properties())[lost.property] !== lost.from) return false;
      throw new TickbergError(
        'integrity',
        `${lost.losses[0]}. ${this.remedy} Gap repair can then fetch what is missing.`,
      );
    }
    if (!(await this.writer.appendPacked(exchange, parts, this.lakehouse.nowMicros(), moves))) return false;
    for (const loss of moves.flatMap(({ losses }) => losses)) log.warn(`${loss}; going on from what is left`);
    return true;
  }
}
