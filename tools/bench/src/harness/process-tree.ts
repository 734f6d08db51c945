import { readdirSync, readFileSync } from 'node:fs';

/** What Linux counts processor time in. */
const TICKS_A_SECOND = 100;

/** A process and all its descendants. */
export function treeOf(root: number): number[] {
  const parents = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((name) => ({ pid: Number(name), parent: Number(statOf(Number(name))[1]) }));
  const tree = [root];
  for (const each of tree) for (const { pid, parent } of parents) if (parent === each) tree.push(pid);
  return tree;
}

/** Resident memory now, and the most that there has been. Both are 0 once the process has gone. */
export function megabytesOf(pid: number): { now: number; peak: number } {
  const status = read(pid, 'status');
  const [now, peak] = [/VmRSS:\s*(\d+)/, /VmHWM:\s*(\d+)/].map((line) => Number(line.exec(status)?.[1] ?? 0));
  return { now: now / 1024, peak: peak / 1024 };
}

export function cpuSecondsOf(pid: number): number {
  const [user = 0, system = 0] = statOf(pid).slice(11, 13).map(Number);
  return (user + system) / TICKS_A_SECOND;
}

/** The fields after the name, which may itself hold anything. */
function statOf(pid: number): string[] {
  const stat = read(pid, 'stat');
  return stat.slice(stat.lastIndexOf(') ') + 2).split(' ');
}

function read(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}
