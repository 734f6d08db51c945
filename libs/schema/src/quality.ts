import type { MarketChoice } from './market';

/** A trade that breaks an `ERROR` rule goes to the DLQ. One that breaks a `WARN` rule is counted and kept. */
export const RULE_SEVERITIES = ['ERROR', 'WARN'] as const;
export type RuleSeverity = (typeof RULE_SEVERITIES)[number];

/** The built-in `WARN` rules. */
export const WARNINGS = ['late_trade', 'quote_volume_mismatch'] as const;

export const BOUNDED_COLUMNS = ['price', 'quantity', 'quote_volume', 'fill_count'] as const;

/** A user's own rule. Both ends are allowed. */
export interface Bound extends MarketChoice {
  readonly name: string;
  readonly severity: RuleSeverity;
  readonly column: (typeof BOUNDED_COLUMNS)[number];
  readonly min?: number | string | undefined;
  readonly max?: number | string | undefined;
}

/** The settings by which silver judges a trade. A replay stores them in bronze, so any but the first may be missing. */
export interface Quality {
  readonly clock_skew: string;
  readonly allowed_symbols?: readonly string[] | undefined;
  readonly allowed_exchanges?: readonly string[] | undefined;
  readonly late_after?: string;
  readonly quote_tolerance_pct?: number;
  readonly bounds?: readonly Bound[];
}
