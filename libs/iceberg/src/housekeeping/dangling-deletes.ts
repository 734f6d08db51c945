import { filesByManifest, liveEntriesOf, manifestsOf } from '../scan/plan';
import { Content, type DataFile } from '../spec/manifest';
import type { Table } from '../table';

/** The delete files that no longer apply to any data file. */
export async function danglingDeletes(table: Table): Promise<DataFile[]> {
  const dangling = new Map<string, DataFile>();
  for (const manifest of await manifestsOf(table)) {
    if (manifest.content === Content.data) continue;
    for (const { data_file: file } of await liveEntriesOf(table, manifest))
      dangling.set(file.file_path, file);
  }
  if (dangling.size === 0) return [];
  for await (const tasks of filesByManifest(table))
    for (const { file_path: path } of tasks.flatMap(({ deletes }) => deletes)) dangling.delete(path);
  return [...dangling.values()];
}
