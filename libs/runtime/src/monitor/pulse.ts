import type { Storage, Warehouse } from '@tickberg/iceberg';
import { Lakehouse } from '@tickberg/lakehouse';
import type { Job } from '../job';
import type { ProgressReport } from './health';

/** Reports one job's progress: each step that begins or ends, and within a long step each file read or written. */
export class Pulse {
  private isStepping = false;

  constructor(
    private readonly part: string,
    private readonly progress: ProgressReport,
  ) {}

  around(job: Job): Job {
    return {
      step: async () => {
        this.isStepping = true;
        this.progress(this.part, true);
        const result = await job.step().finally(() => (this.isStepping = false));
        this.progress(this.part, result.hasMore);
        return result;
      },
    };
  }

  /** The lakehouse for this job to work on. It shares the caches, but another job's work is not taken for its own. */
  through({ warehouse, namespace, signalsNamespace }: Lakehouse): Lakehouse {
    const beat = (): void => {
      if (this.isStepping) this.progress(this.part, true);
    };
    const storage = afterEachCall(warehouse.storage, beat);
    return new Lakehouse(
      Object.create(warehouse, { storage: { value: storage } }) as Warehouse,
      namespace,
      signalsNamespace,
    );
  }
}

function afterEachCall(storage: Storage, then: () => void): Storage {
  return new Proxy(storage, {
    get(target, name): unknown {
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== 'function') return member;
      return (...parameters: unknown[]): unknown => {
        const result: unknown = Reflect.apply(member, target, parameters);
        void Promise.resolve(result).then(then, () => undefined);
        return result;
      };
    },
  });
}
