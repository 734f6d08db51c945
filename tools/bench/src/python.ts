import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { start, succeeded, WORKSPACE_ROOT } from '@tickberg/testkit';

export const CACHE = `${WORKSPACE_ROOT}/.cache/bench`;
export const SCRIPTS = `${WORKSPACE_ROOT}/tools/bench`;

/** The Python that has the baselines' packages: the stack's, or one of our own. */
export async function baselinePython(): Promise<string> {
  await mkdir(CACHE, { recursive: true });
  if (process.env.STACK_PYTHON) return process.env.STACK_PYTHON;
  const python = `${CACHE}/python/bin/python`;
  if (!existsSync(python)) await succeeded(start('python3', ['-m', 'venv', `${CACHE}/python`]));
  await succeeded(
    start(python, ['-m', 'pip', 'install', '-q', '-r', `${WORKSPACE_ROOT}/tools/requirements.txt`]),
  );
  return python;
}
