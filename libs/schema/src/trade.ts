import { PRICE, QUANTITY } from './decimal';
import { DecimalCell } from './decimal-cell';
import type { Market } from './market';

export const SIDES = ['BUY', 'SELL', 'UNKNOWN'] as const;
/** The taker's side, as an index into `SIDES`. */
export const Side = { buy: 0, sell: 1, unknown: 2, invalid: -1 } as const;
export type Side = (typeof Side)[keyof typeof Side];

/** The place that an unnumbered trade has been given before, and the digest of one with no id at all. */
export interface StatedPlace {
  readonly ordinal: number;
  readonly digest?: string | undefined;
}

/**
 * One trade between its parser and the rules. A parser fills the same draft again for every
 * trade, so that a file of millions makes no object for each.
 */
export class TradeDraft {
  /** Only when the record itself names a venue. */
  exchange: string | undefined = undefined;
  /** As the record spells it. `market` is undefined when that is no symbol. */
  spelling: string = '';
  market: Market | undefined = undefined;
  readonly price: DecimalCell = new DecimalCell(PRICE);
  readonly quantity: DecimalCell = new DecimalCell(QUANTITY);
  /** NaN when missing, like the other numbers. */
  timestampMicros: number = NaN;
  receivedMicros: number = NaN;
  side: Side = Side.unknown;
  /** The source's own price × quantity, where it gives one. It is only checked, so a float will do. */
  statedQuoteVolume: number = NaN;
  /** Its number in its market, and how many trades it stands for from there. */
  tradeNumber: number = NaN;
  fillCount: number = 1;
  /** An id that is not known to step by one. */
  textId: string = '';
  /** Whether the format always has an id, so that its absence is a fault. */
  needsId: boolean = true;
  condition: 'limit' | 'market' | undefined = undefined;
  /** A record's own list, which stands in place of `condition`. */
  statedConditions: readonly string[] | undefined = undefined;
  statedPlace: StatedPlace | undefined = undefined;
  /** Only a record that is a whole trade row has these two. */
  assetClass: string | undefined = undefined;
  schemaId: number | undefined = undefined;
  vendorData: string | undefined = undefined;
  /** Why a field could not be read. */
  malformed: string | undefined = undefined;

  /** Clears what a parser may leave unset. Each sets the market, price, quantity, time and side. */
  reset(): this {
    this.exchange = this.condition = this.vendorData = this.malformed = undefined;
    this.statedConditions = this.statedPlace = this.assetClass = this.schemaId = undefined;
    this.tradeNumber = this.statedQuoteVolume = NaN;
    this.fillCount = 1;
    this.textId = '';
    this.needsId = true;
    return this;
  }
}

export const REJECTION_REASONS = [
  'deserialization_failed_or_null_fields',
  'price_is_null',
  'price_must_be_positive',
  'quantity_is_null',
  'quantity_must_be_positive',
  'precision_exceeded',
  'symbol_required',
  'symbol_not_allowed',
  'exchange_not_allowed',
  'invalid_side',
  'timestamp_is_null',
  'timestamp_in_future',
  'timestamp_too_old',
  'message_id_required',
  'invalid_asset_class',
  'out_of_bounds',
  'id_conflict',
  'partial_overlap',
  'overlaps_other_source',
] as const;
export type RejectionReason = (typeof REJECTION_REASONS)[number];

export interface Rejection {
  readonly reason: RejectionReason;
  readonly detail: string;
}
