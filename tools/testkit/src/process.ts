import { spawn, type ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

export const WORKSPACE_ROOT: string = workspaceAbove(process.cwd());
export const TICKBERG: string = join(WORKSPACE_ROOT, 'apps/cli/bin/tickberg.js');

export type Environment = Readonly<Record<string, string>>;

export interface Exit {
  /** Null when a signal ended it. */
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface Started {
  readonly child: ChildProcess;
  readonly exit: Promise<Exit>;
  /** What it has written so far. */
  readonly output: { stdout: string; stderr: string };
}

/** The developer's own `TICKBERG_*` settings are left out, so that nothing reaches a real service. */
export function start(command: string, args: readonly string[], environment: Environment = {}): Started {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('TICKBERG_'));
  const child = spawn(command, args, {
    env: { ...Object.fromEntries(inherited), ...environment },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
  const exit = new Promise<Exit>((resolve, reject) =>
    child.on('error', reject).on('close', (code) => resolve({ code, ...output })),
  );
  return { child, exit, output };
}

export function startTickberg(args: readonly string[], environment?: Environment): Started {
  return start(process.execPath, [TICKBERG, ...args], environment);
}

export function tickberg(args: readonly string[], environment?: Environment): Promise<Exit> {
  return startTickberg(args, environment).exit;
}

/** The rows of a command that must succeed. */
export async function tickbergRows(
  args: readonly string[],
  environment?: Environment,
): Promise<Record<string, unknown>[]> {
  return JSON.parse(await succeeded(startTickberg([...args, '--format', 'json'], environment))) as Record<
    string,
    unknown
  >[];
}

/** The standard output of a process that must succeed. */
export async function succeeded({ child, exit }: Started): Promise<string> {
  const { code, stdout, stderr } = await exit;
  if (code !== 0) throw new Error(`${child.spawnargs.join(' ')} exited with ${code}:\n${stderr}`);
  return stdout;
}

/** Tries until `check` stops throwing. The limit only keeps a broken test from hanging. */
export async function eventually<Outcome>(
  check: () => Outcome | Promise<Outcome>,
  limitMs: number = 40_000,
): Promise<Outcome> {
  for (const deadline = Date.now() + limitMs; ; await setTimeout(50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

function workspaceAbove(folder: string): string {
  return existsSync(join(folder, 'nx.json')) || dirname(folder) === folder
    ? folder
    : workspaceAbove(dirname(folder));
}
