import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A folder for a test file's own use. Its name has a space, as users' folders do. */
export class Scratch {
  readonly root: string = realpathSync(mkdtempSync(join(tmpdir(), 'tickberg test-')));

  /** A new, empty folder. */
  folder(): string {
    return mkdtempSync(join(this.root, 'f-'));
  }

  /** Lines get a newline each. Gives the path. */
  file(name: string, content: readonly string[] | string | Uint8Array): string {
    const path = join(this.folder(), name);
    const isWhole = typeof content === 'string' || content instanceof Uint8Array;
    writeFileSync(path, isWhole ? content : content.map((line) => `${line}\n`).join(''));
    return path;
  }

  remove(): void {
    rmSync(this.root, { recursive: true, force: true });
  }
}
