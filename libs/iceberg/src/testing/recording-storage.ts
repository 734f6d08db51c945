import { LocalStorage } from '../storage/local';

/** Local files, with a record of every path that was touched. */
export class RecordingStorage extends LocalStorage {
  readonly reads: string[] = [];
  readonly writes: string[] = [];
  readonly deletes: string[] = [];
  rangeBytes = 0;

  override read(path: string): Promise<Uint8Array> {
    this.reads.push(path);
    return super.read(path);
  }

  override readRange(path: string, offset: number, length: number): Promise<Uint8Array> {
    this.reads.push(path);
    this.rangeBytes += length;
    return super.readRange(path, offset, length);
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
