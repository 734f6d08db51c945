export { BoundRule } from './bounds';
export { brokenInvariant, firstBrokenInvariant } from './candle-invariants';
export { checkTrade, EARLIEST_MICROS, type RuleContext } from './trade-rules';
export { checkWarnings, type WarningContext } from './warnings';
