// The clients have a thread of their own, or the simulator's work and the sampling of memory would count as the server's.
import { Agent, get } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';

export interface Asking {
  /** With `{hour}`, `{day}` and `{now}` for times. */
  readonly url: string;
  readonly seconds: number;
  readonly runs: number;
}

/** Milliseconds a request. */
export interface Timings {
  readonly first: number;
  readonly runs: readonly number[][];
  /** With no pause between requests, for a third of the time. */
  readonly flatOut: readonly number[];
}

const CLIENTS = 20;
const PAUSE_MS = 100;
const AGO_MS: Readonly<Record<string, number>> = { now: 0, hour: 3_600_000, day: 86_400_000 };

const { url, seconds, runs: runCount } = workerData as Asking;
const agent = new Agent({ keepAlive: true });

// The first request is to time the server's cold caches, and not this thread's cold code.
await timeOf(new URL('/v1/symbols', url).href);
const first = await timeOf(url);
await load(seconds / 5, 0);
const runs: number[][] = [];
while (runs.length < runCount) runs.push(await load(seconds, PAUSE_MS));
parentPort?.postMessage({ first, runs, flatOut: await load(seconds / 3, 0) } satisfies Timings);
agent.destroy();

async function load(forSeconds: number, pauseMs: number): Promise<number[]> {
  const [times, endMs] = [[] as number[], Date.now() + 1000 * forSeconds];
  const client = async (_: unknown, index: number): Promise<void> => {
    for (await setTimeout((index * pauseMs) / CLIENTS); Date.now() < endMs; await setTimeout(pauseMs))
      times.push(await timeOf(url));
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return times;
}

function timeOf(template: string): Promise<number> {
  const address = template.replace(/\{(\w+)\}/g, (_, name: string) => String(Date.now() - AGO_MS[name]));
  const startMs = performance.now();
  return new Promise((resolve, reject) => {
    get(address, { agent }, (response) => {
      if (response.statusCode !== 200) reject(new Error(`${address} answered ${response.statusCode}.`));
      response.resume().on('end', () => resolve(performance.now() - startMs));
    }).on('error', reject);
  });
}
