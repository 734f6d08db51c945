export { replay, type ReplayOptions } from './replay';
export { undoSource, type UndoOptions, type UndoSummary } from './undo';
