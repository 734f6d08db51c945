export interface StoredFile {
  readonly path: string;
  readonly sizeBytes: number;
  readonly modifiedMs: number;
}

/** Where a table's files live. Files are written once and never changed. */
export interface Storage {
  /** Fails with the kind `not-found` when there is no such file. */
  read(path: string): Promise<Uint8Array>;
  /** Exactly `length` bytes, at least one. Fails with the kind `corrupt` when the file ends before them. */
  readRange(path: string, offset: number, length: number): Promise<Uint8Array>;
  /** The file is whole and durable when this resolves. */
  write(path: string, bytes: Uint8Array): Promise<void>;
  /** A file that is already gone is no error. */
  delete(paths: readonly string[]): Promise<void>;
  /**
   * Every file under a prefix, at any depth and in no promised order, spelled as the prefix is.
   * The prefix is a whole folder, so `trades` never takes in `trades_1m`.
   */
  list(prefix: string): AsyncIterable<StoredFile>;
}
