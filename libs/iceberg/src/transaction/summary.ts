import { Content, type DataFile } from '../spec/manifest';
import type { Properties, Snapshot } from '../spec/metadata';

type Measure = readonly [name: string, removedWord: string, size: (file: DataFile) => number];

const isData = (file: DataFile): boolean => file.content === Content.data;
const recordsOf = (content: number) => (file: DataFile) => (file.content === content ? file.record_count : 0);

const MEASURES: readonly Measure[] = [
  ['data-files', 'deleted', (file) => Number(isData(file))],
  ['records', 'deleted', recordsOf(Content.data)],
  ['files-size', 'removed', (file) => file.file_size_in_bytes],
  ['delete-files', 'removed', (file) => Number(!isData(file))],
  ['position-deletes', 'removed', recordsOf(Content.positionDeletes)],
  ['equality-deletes', 'removed', recordsOf(Content.equalityDeletes)],
];

/** The counts that every engine keeps in a snapshot. A total that the parent lacks stays unknown. */
export function standardSummary(
  parent: Snapshot | undefined,
  add: readonly DataFile[],
  remove: readonly DataFile[],
): Properties {
  const isAppend = remove.length === 0 && add.every(isData);
  const summary: Record<string, string> = {
    operation: isAppend ? 'append' : add.some(isData) ? 'overwrite' : 'delete',
  };
  for (const [name, removedWord, size] of MEASURES) {
    const [plus, minus] = [add, remove].map((files) => files.reduce((sum, file) => sum + size(file), 0));
    if (plus > 0) summary[`added-${name}`] = String(plus);
    if (minus > 0) summary[`${removedWord}-${name}`] = String(minus);
    const total = (parent === undefined ? 0 : Number(parent.summary[`total-${name}`])) + plus - minus;
    if (!Number.isNaN(total)) summary[`total-${name}`] = String(total);
  }
  return summary;
}
