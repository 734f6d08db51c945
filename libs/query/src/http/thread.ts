import { once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { parentPort, Worker, workerData } from 'node:worker_threads';
import { messageOf } from '@tickberg/iceberg';
import type { FeedReading, Listen, OwnState, ProbePath, ProbeReply } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import { refuseOpenServer } from './access';
import { startServer, type ServerOptions } from './server';

// In `run` the server has a thread of its own, so that no query or client can delay the sockets or the jobs.

/** A reply's rows should die young, and the jobs keep V8 from growing this space by itself. */
const SEMI_SPACE_MB = 8;

type Question = { readonly id: number; readonly path?: ProbePath };
type Answer = { readonly id: number; readonly value: unknown };
type Started = { readonly origin: string } | { readonly failure: string };

/** `workerUrl` is a script that calls `serveOnThisThread`. `onCrash` hears if that thread ends by itself. */
export function listenOnThread(
  workerUrl: URL,
  options: ServerOptions,
  onCrash: (error: Error) => void,
): Listen {
  refuseOpenServer(options.settings);
  return async (own) => {
    setFlagsFromString(`--min-semi-space-size=${SEMI_SPACE_MB}`);
    const resourceLimits = { maxYoungGenerationSizeMb: 3 * SEMI_SPACE_MB };
    const worker = new Worker(workerUrl, { workerData: options, resourceLimits });
    const close = async (): Promise<void> => void (await worker.terminate());
    const [started] = (await once(worker, 'message')) as [Started];
    setFlagsFromString('--min-semi-space-size=0');
    if ('failure' in started) {
      await close();
      throw new TickbergError('input', started.failure);
    }
    worker.on('error', onCrash).on('message', ({ id, path }: Question) => {
      const answering = path === undefined ? own.readFeeds() : own.probe(path);
      void answering.then((value) => worker.postMessage({ id, value } satisfies Answer));
    });
    return { origin: started.origin, close };
  };
}

export async function serveOnThisThread(): Promise<void> {
  const waiting = new Map<number, (value: unknown) => void>();
  let lastId = 0;
  const ask = (path?: ProbePath): Promise<unknown> =>
    new Promise((resolve) => {
      waiting.set(++lastId, resolve);
      parentPort?.postMessage({ id: lastId, path } satisfies Question);
    });
  parentPort?.on('message', ({ id, value }: Answer) => {
    waiting.get(id)?.(value);
    waiting.delete(id);
  });
  const own: OwnState = {
    probe: (path) => ask(path) as Promise<ProbeReply>,
    readFeeds: () => ask() as Promise<FeedReading[]>,
  };
  const started: Started = await startServer(workerData as ServerOptions, own).then(
    ({ origin }) => ({ origin }),
    (error: unknown) => ({ failure: messageOf(error) }),
  );
  parentPort?.postMessage(started);
}
