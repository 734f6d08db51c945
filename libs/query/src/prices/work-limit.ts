import type { FileTask } from '@tickberg/iceberg';
import { ParameterError } from '../parameter-error';

/** What keeps one request from taking a server's whole time. */
export interface WorkLimit {
  /** In the files that the range touches. */
  readonly maxStoredTrades?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

export function refuseTooMuch(tasks: readonly FileTask[], { maxStoredTrades = Infinity }: WorkLimit): void {
  const count = tasks.reduce((sum, { file }) => sum + file.record_count, 0);
  if (count <= maxStoredTrades) return;
  throw new ParameterError(
    'usage',
    'from',
    `The range's files hold ${count} trades, and the limit is ${maxStoredTrades}. Narrow it with --from and --to.`,
  );
}
