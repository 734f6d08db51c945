import { LocalStorage } from '../storage/local';

/** Local files, with a record of every path that was touched. */
export class RecordingStorage extends LocalStorage {
  readonly reads: string[] = [];
  readonly writes: string[] = [];
  readonly deletes: string[] = [];

  override read(path: string): Promise<Uint8Array> {
    this.reads.push(path);
    return super.read(path);
  }

  override write(path: string, bytes: Uint8Array): Promise<void> {
    this.writes.push(path);
    return super.write(path, bytes);
  }

  override delete(paths: readonly string[]): Promise<void> {
    this.deletes.push(...paths);
    return super.delete(paths);
  }
}
