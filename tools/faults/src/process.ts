import { IcebergError, type Catalog, type Storage, type StoredFile } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import { DAY_MS, HOUR_MS, MINUTE_MS, type World } from './world';

const FAULTS = ['crash before', 'crash after', 'refusal', 'lost reply', 'late request', 'stall'] as const;
const DELAYS_MS = [50, 2000, MINUTE_MS, 2 * HOUR_MS, 5 * DAY_MS];
/** Commits are few among the requests, and are where most can go wrong. */
const COMMIT_FAULT_FACTOR = 8;

interface Request<Reply> {
  readonly kind: 'read' | 'write' | 'delete' | 'commit';
  readonly what: string;
  readonly whole: () => Promise<Reply>;
  /** What is left when it is cut off half-way. */
  readonly half?: () => Promise<void>;
}

/** One process, whose every request takes a while and may go wrong. Once it is dead, no request of its returns. */
export class Process {
  readonly lakehouse: Lakehouse;
  isDead = false;

  constructor(
    private readonly world: World,
    readonly name: string,
    /** One request in this many meets a fault. */
    private readonly faultOdds: number | undefined,
  ) {
    const pause = (maxMs: number): Promise<void> => world.timeline.after(world.random.below(maxMs));
    this.lakehouse = world.lakehouse({
      storage: this.storageOver(world.storage),
      catalog: this.catalogOver(world.catalog),
      pause,
    });
  }

  private storageOver(storage: Storage): Storage {
    const listed = (prefix: string): Promise<StoredFile[]> =>
      this.send({
        kind: 'read',
        what: `list ${prefix}`,
        async whole() {
          const files: StoredFile[] = [];
          for await (const file of storage.list(prefix)) files.push(file);
          return files;
        },
      });
    return {
      read: (path) => this.send({ kind: 'read', what: path, whole: () => storage.read(path) }),
      readRange: (path, offset, length) =>
        this.send({ kind: 'read', what: path, whole: () => storage.readRange(path, offset, length) }),
      write: (path, bytes) =>
        this.send({
          kind: 'write',
          what: path,
          whole: () => storage.write(path, bytes),
          half: () => storage.write(path, bytes.subarray(0, bytes.length >> 1)),
        }),
      delete: (paths) =>
        this.send({
          kind: 'delete',
          what: paths.join(' '),
          whole: () => storage.delete(paths),
          half: () => storage.delete(paths.slice(0, paths.length >> 1)),
        }),
      async *list(prefix) {
        yield* await listed(prefix);
      },
    };
  }

  private catalogOver(catalog: Catalog): Catalog {
    return {
      listTables: (namespace) =>
        this.send({ kind: 'read', what: namespace, whole: () => catalog.listTables(namespace) }),
      loadTable: (table) =>
        this.send({ kind: 'read', what: table.name, whole: () => catalog.loadTable(table) }),
      createTable: (table, creation) =>
        this.send({
          kind: 'commit',
          what: `create ${table.name}`,
          whole: () => catalog.createTable(table, creation),
        }),
      commitTable: (table, ...change) =>
        this.send({ kind: 'commit', what: table.name, whole: () => catalog.commitTable(table, ...change) }),
    };
  }

  private async send<Reply>({ kind, what, whole, half }: Request<Reply>): Promise<Reply> {
    const { world, faultOdds } = this;
    const { timeline, random } = world;
    const odds = faultOdds && Math.ceil(faultOdds / (kind === 'commit' ? COMMIT_FAULT_FACTOR : 1));
    const isFull = world.isDiskFull && faultOdds !== undefined && (kind === 'write' || kind === 'commit');
    const fault = isFull
      ? 'full disk'
      : odds !== undefined && world.oneIn(odds)
        ? world.pick(FAULTS)
        : undefined;
    const longDelayMs = (): number => random.below(world.pick(DELAYS_MS));
    await timeline.after(fault === 'stall' ? longDelayMs() : 1 + random.below(20));
    if (this.isDead) return never();
    timeline.note(`${this.name}: ${kind} ${what}${fault === undefined ? '' : ` [${fault}]`}`);
    if (fault !== undefined) world.count(fault);
    if (fault === undefined || fault === 'stall') return whole();

    const unheard = (): Promise<unknown> => whole().catch(() => undefined);
    if (fault === 'crash after' || fault === 'lost reply') await unheard();
    else if (fault === 'late request')
      void timeline.after(longDelayMs()).then(() => this.arriveLate(what, unheard));
    else await half?.();
    if (fault.startsWith('crash')) {
      this.isDead = true;
      return never();
    }
    const mayHaveLanded = kind === 'commit' && (fault === 'lost reply' || fault === 'late request');
    throw new IcebergError(mayHaveLanded ? 'commit-unknown' : 'unavailable', `${fault} at ${what}`);
  }

  private async arriveLate(what: string, act: () => Promise<unknown>): Promise<void> {
    if (this.world.isOver) return;
    this.world.timeline.note(`${this.name}: arrives late: ${what}`);
    await act();
  }
}

function never(): Promise<never> {
  return new Promise(() => undefined);
}
