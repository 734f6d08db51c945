import type { Counts, Lakehouse } from '@tickberg/lakehouse';
import { GOLD_TABLE } from '@tickberg/schema';
import type { Session } from './session';

/** For each name, so that frequent runs do not push out the nightly ones. */
const KEPT_RUNS = 100;

// The lock is there because two sessions that make the table at once would clash, IF NOT EXISTS or not.
const CREATE = `
  SELECT pg_advisory_xact_lock(hashtext('tickberg_runs'));
  CREATE TABLE IF NOT EXISTS tickberg_runs (
    warehouse text NOT NULL,
    name text NOT NULL,
    id bigint GENERATED ALWAYS AS IDENTITY,
    started_at timestamptz NOT NULL,
    finished_at timestamptz NOT NULL,
    outcome text NOT NULL,
    replica text NOT NULL,
    counts jsonb NOT NULL,
    error text,
    PRIMARY KEY (warehouse, name, id)
  )`;

export interface Run {
  readonly name: string;
  readonly started_at: Date;
  readonly finished_at: Date;
  readonly outcome: 'ok' | 'failed' | 'stopped';
  /** Host name and process id. */
  readonly replica: string;
  readonly counts: Counts;
  readonly error: string | null;
}

/** The same for every replica, whatever address it knows the catalog by. Warehouses can so share a database. */
export async function warehouseId(lakehouse: Lakehouse): Promise<string> {
  return (await lakehouse.open(GOLD_TABLE)).metadata['table-uuid'];
}

export async function recordRun(session: Session, warehouse: string, run: Run): Promise<void> {
  if (!(await hasHistory(session))) await session.query(CREATE);
  await session.query(
    `INSERT INTO tickberg_runs (warehouse, name, started_at, finished_at, outcome, replica, counts, error)
     VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
    [warehouse, run.name, run.started_at, run.finished_at, run.outcome, run.replica, run.counts, run.error],
  );
  await session.query(
    `DELETE FROM tickberg_runs WHERE warehouse = $1 AND name = $2 AND id <= (
       SELECT id FROM tickberg_runs WHERE warehouse = $1 AND name = $2 ORDER BY id DESC OFFSET $3 LIMIT 1)`,
    [warehouse, run.name, KEPT_RUNS],
  );
}

/** The newest few runs of each name, newest first. */
export async function recentRuns(url: string, lakehouse: Lakehouse, countEach: number): Promise<Run[]> {
  const warehouse = await warehouseId(lakehouse);
  const session = await (await import('./session')).Session.open(url);
  try {
    if (!(await hasHistory(session))) return [];
    return await session.query<Run>(
      `SELECT name, started_at, finished_at, outcome, replica, counts, error
       FROM (SELECT *, row_number() OVER (PARTITION BY name ORDER BY id DESC) AS place
             FROM tickberg_runs WHERE warehouse = $1) AS runs
       WHERE place <= $2 ORDER BY id DESC`,
      [warehouse, countEach],
    );
  } finally {
    await session.close();
  }
}

async function hasHistory(session: Session): Promise<boolean> {
  return (await session.query("SELECT 1 WHERE to_regclass('tickberg_runs') IS NOT NULL")).length > 0;
}
