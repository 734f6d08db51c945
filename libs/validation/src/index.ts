export { BoundRule } from './bounds';
export { brokenInvariant, firstBrokenInvariant } from './candle-invariants';
export { checkTrade, type RuleContext } from './trade-rules';
export { checkWarnings, type WarningContext } from './warnings';
