import { hostname } from 'node:os';
import { messageOf } from '@tickberg/iceberg';
import { addCounts, type Counts, type Lakehouse } from '@tickberg/lakehouse';
import { CAUGHT_UP, type Job } from '../job';
import type { Log } from '../log';
import { escapeControls, redact } from '../safe-text';
import type { Settings } from '../settings/schema';
import { recordRun, warehouseId, type Run } from './history';
import { tryLock, type Lock } from './lock';
import type { Session } from './session';

export interface ReplicaOptions {
  /** Its name in the history. */
  readonly name: string;
  /** For runs of several names that must not overlap. It is the name when left out. */
  readonly lock?: string;
  readonly settings: Settings;
  readonly log: Log;
  /** A step that fails after this has aborted was stopped, and has not failed. */
  readonly signal?: AbortSignal;
}

interface Turn {
  readonly startedMs: number;
  /** Undefined when PostgreSQL could not be asked. */
  readonly held?: { readonly warehouse: string; readonly session: Session; readonly lock: Lock };
  counts?: Counts;
}

/**
 * With `postgres.url`, one replica at a time runs the job: the others' steps do nothing. A run lasts until a step has
 * no more to do. It goes into the history if it failed or any step gave counts. If PostgreSQL fails, the job runs all
 * the same, so it must be safe beside a copy of itself.
 */
export function onOneReplica(lakehouse: Lakehouse, options: ReplicaOptions, job: Job): Job {
  const { name, settings, log } = options;
  const { url } = settings.postgres;
  if (url === undefined) return job;
  const nowMs = (): number => lakehouse.warehouse.nowMs();
  let turn: Turn | undefined;

  /** Undefined when it is another replica's turn. */
  const begin = async (): Promise<Turn | undefined> => {
    const warehouse = await warehouseId(lakehouse);
    let session: Session | undefined;
    let begun: Turn | undefined;
    try {
      session = await (await import('./session')).Session.open(url);
      const lock = await tryLock(session, `${warehouse} ${options.lock ?? name}`);
      if (lock !== undefined) return { startedMs: nowMs(), held: { warehouse, session, lock } };
      log.debug({ run: name }, 'another replica has the lock');
    } catch (error) {
      log.warn({ run: name }, `${messageOf(error)}. Running without the lock and the history.`);
      begun = { startedMs: nowMs() };
    }
    await session?.close();
    return begun;
  };

  const end = async (outcome: Run['outcome'], error?: unknown): Promise<void> => {
    const ended = turn;
    turn = undefined;
    if (ended?.held === undefined) return;
    const { warehouse, session, lock } = ended.held;
    if (ended.counts !== undefined || outcome === 'failed') {
      await recordRun(session, warehouse, {
        name,
        started_at: new Date(ended.startedMs),
        finished_at: new Date(nowMs()),
        outcome,
        replica: `${hostname()}:${process.pid}`,
        counts: ended.counts ?? {},
        error: outcome === 'failed' ? escapeControls(redact(messageOf(error))) : null,
      }).catch((failure: unknown) =>
        log.warn({ run: name }, `${messageOf(failure)}. This run may be missing from the history.`),
      );
    }
    await lock.release();
    await session.close();
  };

  return {
    isFinite: job.isFinite,
    async step() {
      const ours = (turn ??= await begin());
      if (ours === undefined) return CAUGHT_UP;
      ours.held?.lock.renew();
      try {
        const result = await job.step();
        if (result.counts !== undefined) ours.counts = addCounts(ours.counts ?? {}, result.counts);
        if (!result.hasMore) await end('ok');
        return result;
      } catch (error) {
        await end(options.signal?.aborted === true ? 'stopped' : 'failed', error);
        throw error;
      }
    },
    async close() {
      await end('stopped');
      await job.close?.();
    },
  };
}
