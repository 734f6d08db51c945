export { brokenInvariant, firstBrokenInvariant } from './candle-invariants';
export { checkTrade, type RuleContext } from './trade-rules';
