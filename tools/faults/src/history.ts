import { goldJob } from '@tickberg/gold-job';
import { isIcebergError, messageOf } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import { maintain, maintenanceJob } from '@tickberg/maintenance-job';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import { verify } from '@tickberg/query/verify';
import { afterPreparing, isRetryable, loadSettings, type Job, type Settings } from '@tickberg/runtime';
import { silverJob } from '@tickberg/silver-job';
import { Feed } from './feed';
import { differences, rowsIn } from './oracle';
import { OtherEngine } from './other-engine';
import { Process } from './process';
import { DAY_MS, HOUR_MS, MINUTE_MS, World } from './world';

const ROUNDS = 6;
/** A job that wants more steps than this for so few trades will never end. */
const MAX_STEPS = 400;
const PAUSES_MS = [MINUTE_MS, 10 * MINUTE_MS, 3 * HOUR_MS, DAY_MS, 3 * DAY_MS];

export interface Outcome {
  /** What `verify` found, and what else went wrong. Both are empty when the history passes. */
  readonly findings: readonly string[];
  readonly problems: readonly string[];
  readonly events: Readonly<Record<string, number>>;
  readonly fingerprint: string;
}

interface Role {
  readonly name: string;
  readonly start: (lakehouse: Lakehouse) => Job;
  /** Its processes that are alive and not at work. */
  readonly idle: { process: Process; job: Job }[];
}

/** Runs every job and maintenance through faults, lets them finish, and checks the tables. A seed always gives the same. */
export async function runHistory(seed: number, print?: (line: string) => void): Promise<Outcome> {
  const world = new World(seed, print);
  return new History(world, await settingsOf(world)).run();
}

class History {
  private readonly feed: Feed;
  private readonly other: OtherEngine;
  private readonly roles: readonly Role[];
  private readonly processes: Process[] = [];
  private readonly faultOdds: number;

  constructor(
    private readonly world: World,
    private readonly settings: Settings,
  ) {
    this.feed = new Feed(world);
    this.other = new OtherEngine(world, this.feed);
    this.faultOdds = world.pick([25, 60, 150, 400]);
    const starts: Record<string, Role['start']> = {
      bronze: (lakehouse) => this.feed.bronzeJob(lakehouse),
      silver: (lakehouse) => silverJob(lakehouse, settings),
      gold: (lakehouse) => goldJob(lakehouse, settings),
      ohlcv: (lakehouse) => ohlcvJob(lakehouse, settings),
      maintenance: (lakehouse) =>
        world.oneIn(2) ? maintenanceJob(lakehouse, settings) : this.maintainOnce(lakehouse),
    };
    this.roles = Object.entries(starts).map(([name, start]) => ({ name, start, idle: [] }));
  }

  async run(): Promise<Outcome> {
    const { world, feed, other } = this;
    for (let round = 0; round < ROUNDS; round++) await this.runRound();
    for (const process of this.processes) process.isDead = true;
    world.isOver = true;
    const findings: string[] = [];
    try {
      // As the faults left it, and again when the jobs have caught up.
      findings.push(...(await this.verify()));
      for (const role of this.roles)
        await this.drain(afterPreparing(world.lakehouse(), role.start(world.lakehouse())));
      findings.push(...(await this.verify()));
      world.problems.push(...(await differences(world.lakehouse(), feed, other.thinnedTables)));
    } catch (error) {
      world.problems.push(`in the end: ${messageOf(error)}`);
    }
    return {
      findings,
      problems: world.problems,
      events: world.events,
      fingerprint: world.timeline.fingerprint(),
    };
  }

  private async runRound(): Promise<void> {
    const { world } = this;
    const { timeline, random } = world;
    this.feed.release();
    // Each job tends to start after the one before it, and to overlap it.
    const soon = (place: number): Promise<void> => timeline.after(random.below(400 * (place + 1)));
    for (const [place, role] of this.roles.entries()) {
      if (world.oneIn(role.name === 'maintenance' ? 3 : 7)) continue;
      void soon(place).then(() => this.work(role));
      if (world.oneIn(4)) void soon(place).then(() => (world.count('rival copy'), this.work(role)));
    }
    if (world.oneIn(2))
      void soon(5).then(() =>
        this.attempt('other engine', undefined, ({ lakehouse }) => this.other.act(lakehouse)),
      );
    if (world.oneIn(2))
      void soon(5).then(() => this.attempt('reader', undefined, ({ lakehouse }) => this.read(lakehouse)));
    if (world.oneIn(8)) {
      await timeline.pass(random.below(1500));
      world.isDiskFull = true;
      await timeline.pass(random.below(1500));
      world.isDiskFull = false;
    }
    await timeline.pass(MINUTE_MS + random.below(world.pick(PAUSES_MS)));
  }

  private async work(role: Role): Promise<void> {
    const {
      process = this.spawn(role.name, this.faultOdds),
      job = afterPreparing(process.lakehouse, role.start(process.lakehouse)),
    } = role.idle.pop() ?? {};
    await this.drain(job).catch((error: unknown) => this.judge(process, error));
    role.idle.push({ process, job });
  }

  private async attempt(
    name: string,
    faultOdds: number | undefined,
    act: (process: Process) => Promise<void>,
  ): Promise<void> {
    const process = this.spawn(name, faultOdds);
    await act(process).catch((error: unknown) => this.judge(process, error));
  }

  private spawn(name: string, faultOdds: number | undefined): Process {
    const process = new Process(this.world, `${name} ${this.processes.length}`, faultOdds);
    this.processes.push(process);
    return process;
  }

  /** A fault may fail a step, but only so that the job goes on. */
  private judge({ name }: Process, error: unknown): void {
    this.world.timeline.note(`${name} fails: ${messageOf(error)}`);
    if (!isRetryable(error)) this.world.problems.push(`${name} cannot go on: ${messageOf(error)}`);
  }

  private async drain(job: Job): Promise<void> {
    for (let steps = 0; steps < MAX_STEPS; steps++) {
      const { hasMore, counts = {} } = await job.step();
      for (const name of [
        'age_out',
        'compact',
        'drop_deletes',
        'rewrite_manifests',
        'delete_expired',
        'delete_orphans',
        'replaced',
      ])
        if (name in counts) this.world.count(name);
      if (!hasMore) return;
    }
    throw new Error('it never catches up');
  }

  /** As the `maintain` command does it. */
  private maintainOnce(lakehouse: Lakehouse): Job {
    return {
      step: async () => {
        for await (const { action } of maintain(lakehouse, this.settings)) this.world.count(action);
        return { hasMore: false };
      },
    };
  }

  /** A slow query, which must find its files for as long as the grace period lasts. */
  private async read(lakehouse: Lakehouse): Promise<void> {
    const { world } = this;
    const names = await lakehouse.tableNames();
    const startedMs = world.timeline.nowMs();
    const table = names.length === 0 ? undefined : await lakehouse.find({ name: world.pick(names) });
    if (table === undefined) return;
    await world.timeline.after(world.random.below(55 * MINUTE_MS));
    await rowsIn(table).catch((error: unknown) => {
      const isOthersDoing = (this.other.expiredMs.get(table.name.name) ?? 0) >= startedMs;
      if (!isIcebergError(error, 'not-found')) throw error;
      if (!isOthersDoing) world.problems.push(`a query lost a file: ${error.message}`);
    });
  }

  private async verify(): Promise<string[]> {
    const { findings } = await verify(this.world.lakehouse(), { restarts: new Map() });
    return findings.map(({ guarantee, table, problem }) => `guarantee ${guarantee}, ${table}: ${problem}`);
  }
}

async function settingsOf(world: World): Promise<Settings> {
  const days = (): string => world.pick(['1d', '1d', '2d', '4d']);
  const tables = ['bronze', 'silver', 'dlq', 'ohlcv_1m', 'ohlcv_5m', 'ohlcv_1h', 'ohlcv_1d'];
  const retention = {
    ...Object.fromEntries(tables.map((name) => [name, days()])),
    snapshots: world.pick([2, 3, 6, 100]),
    orphans: '1d',
  };
  const flags = [
    ['', 'retention', retention],
    ['', 'maintenance.file_megabytes', world.pick([0.001, 64])],
  ] as const;
  return (await loadSettings({ environment: {}, flags })).settings;
}
