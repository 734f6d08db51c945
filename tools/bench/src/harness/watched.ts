import { start, WORKSPACE_ROOT, type Environment, type Started } from '@tickberg/testkit';
import { cpuSecondsOf, megabytesOf, treeOf } from './process-tree';

const SAMPLE_MS = 100;
/** Listing every process costs more than reading a few. */
const SAMPLES_A_LISTING = 10;
/** Several times what the longest step takes. It only keeps a broken one from holding up the rest. */
export const PATIENCE_MS = 45 * 60_000;
const QUOTED_CHARACTERS = 4000;

export interface Measured {
  readonly seconds: number;
  /** The peak resident size of the whole process tree. */
  readonly megabytes: number;
  readonly stdout: string;
}

const running = new Set<Watched>();
process.on('exit', () => running.forEach((each) => each.kill()));

/** A process whose tree's memory is sampled, and which does not outlive the benchmark. */
export class Watched {
  private readonly started: Started;
  private readonly startMs = performance.now();
  private endMs: number | undefined;
  private tree: number[];
  peakMegabytes = 0;

  constructor(
    readonly name: string,
    [command, ...args]: readonly string[],
    environment?: Environment,
  ) {
    this.started = start(command, args, environment);
    const { child, exit } = this.started;
    this.tree = child.pid === undefined ? [] : [child.pid];
    let samples = 0;
    const timer = setInterval(() => {
      // In this order, since a child that has only just been forked would count its parent's memory again.
      this.megabytes();
      if (++samples % SAMPLES_A_LISTING === 0) this.tree = treeOf(this.tree[0]);
    }, SAMPLE_MS);
    const ended = (): void => {
      this.endMs ??= performance.now();
      this.tree = [];
      clearInterval(timer);
      running.delete(this);
    };
    running.add(this);
    child.on('exit', ended);
    exit.catch(ended);
  }

  get stderr(): string {
    return this.started.output.stderr;
  }

  /** Resident now. The kernel's own peak of each process covers what falls between two samples. */
  megabytes(): number {
    const sizes = this.tree.map(megabytesOf);
    const now = sizes.reduce((sum, size) => sum + size.now, 0);
    this.peakMegabytes = Math.max(this.peakMegabytes, now, ...sizes.map(({ peak }) => peak));
    return now;
  }

  cpuSeconds(): number {
    return this.tree.reduce((sum, pid) => sum + cpuSecondsOf(pid), 0);
  }

  /** For one that is to end by itself, and succeed. */
  async finished(): Promise<Measured> {
    const timer = setTimeout(() => this.kill(), PATIENCE_MS);
    const { code, stdout } = await this.started.exit
      .catch((cause: unknown) => {
        throw new Error(`${this.name} cannot start. Is ${this.started.child.spawnfile} installed?`, {
          cause,
        });
      })
      .finally(() => clearTimeout(timer));
    const seconds = ((this.endMs ?? NaN) - this.startMs) / 1000;
    if (code !== 0) throw this.failure(`ended with ${code ?? 'a signal'} after ${Math.round(seconds)} s`);
    return { seconds, megabytes: this.peakMegabytes, stdout };
  }

  /** For one that is to keep running. */
  mustBeRunning(): void {
    if (this.endMs !== undefined) throw this.failure('has ended');
  }

  failure(what: string): Error {
    const { stdout, stderr } = this.started.output;
    return new Error(`${this.name} ${what}:\n${(stderr || stdout).slice(-QUOTED_CHARACTERS)}`);
  }

  async stop(): Promise<void> {
    this.kill();
    await this.started.exit.catch(() => undefined);
  }

  kill(): void {
    for (const pid of this.tree.length === 0 ? [] : treeOf(this.tree[0])) {
      try {
        process.kill(pid, 'SIGKILL');
      } catch {
        // It has just ended.
      }
    }
  }
}

export function measure(
  name: string,
  command: readonly string[],
  environment?: Environment,
): Promise<Measured> {
  return new Watched(name, command, environment).finished();
}

/** A job as it is deployed: its own app, in its own process. */
export function startJob(job: string, flags: readonly string[]): Watched {
  return new Watched(job, [process.execPath, `${WORKSPACE_ROOT}/apps/${job}/dist/main.js`, ...flags]);
}

/** Polls until `isDone`. It fails as soon as one of the processes ends. */
export async function waitFor(
  what: string,
  processes: readonly Watched[],
  isDone: () => boolean | Promise<boolean>,
  { pollMs, limitMs }: { readonly pollMs: number; readonly limitMs: number },
): Promise<void> {
  for (const deadlineMs = Date.now() + limitMs; !(await isDone());) {
    for (const each of processes) each.mustBeRunning();
    if (Date.now() > deadlineMs) {
      const logs = processes.map((each) => each.failure('logged').message);
      throw new Error([`Waited ${limitMs / 1000} s in vain for ${what}.`, ...logs].join('\n'));
    }
    await new Promise((resolve) => setTimeout(resolve, pollMs));
  }
}
