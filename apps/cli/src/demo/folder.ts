import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '@tickberg/iceberg';
import { TickbergError } from '@tickberg/schema';

const MARKER = 'SIMULATED-DATA.txt';

/** Makes the folder ready for a new demo. It clears only what an earlier demo left, and never joins real data. */
export async function claimDemoFolder(folder: string, namespaces: readonly string[]): Promise<void> {
  if (folder.includes('://'))
    throw new TickbergError('usage', `The demo keeps its tables in a local folder, and ${folder} is none.`);
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    const reason = messageOf(error).split(', ')[0];
    throw new TickbergError(
      'input',
      `Cannot make the folder ${folder}: ${reason}. Give --warehouse another.`,
      error,
    );
  });
  const names = await readdir(folder);
  if (names.length > 0 && !names.includes(MARKER)) {
    throw new TickbergError(
      'usage',
      `${folder} is not empty, and the demo's trades are simulated. Give --warehouse a new folder.`,
    );
  }
  await writeFile(
    join(folder, MARKER),
    'Every trade here is simulated. The next `tickberg demo` deletes these tables.\n',
  );
  for (const namespace of namespaces) await rm(join(folder, namespace), { recursive: true, force: true });
}
