/** Where a table's files live. Files are written once and never changed. */
export interface Storage {
  /** Fails with the kind `not-found` when there is no such file. */
  read(path: string): Promise<Uint8Array>;
  /** The file is whole and durable when this resolves. */
  write(path: string, bytes: Uint8Array): Promise<void>;
  /** A file that is already gone is no error. */
  delete(paths: readonly string[]): Promise<void>;
}
