import { hash } from 'node:crypto';
import type { Session } from './session';

/** The server drops a holder that is silent for this long: one that is frozen, or whose host has gone. */
const SILENCE_LIMIT = '2min';
const HEARTBEAT_MS = 30_000;
/** A holder whose step has taken this long stops its heartbeat, so that a hang cannot keep the others out for good. */
const MAX_STEP_MS = 3_600_000;

export interface Lock {
  /** The holder has begun another step. */
  renew(): void;
  release(): Promise<void>;
}

/** An advisory lock that lasts no longer than the session. Undefined if another session has it. */
export async function tryLock(session: Session, name: string): Promise<Lock | undefined> {
  const key = String(hash('sha256', `tickberg ${name}`, 'buffer').readBigInt64BE());
  // Servers before version 14 lack the setting.
  await session.query(
    "SELECT set_config(name, $1, false) FROM pg_settings WHERE name = 'idle_session_timeout'",
    [SILENCE_LIMIT],
  );
  const [{ won }] = await session.query<{ won: boolean }>('SELECT pg_try_advisory_lock($1) AS won', [key]);
  if (!won) return undefined;
  let renewedMs = performance.now();
  // A lock that is lost costs at worst some work done twice, so these failures are let go.
  const ask = (text: string, values?: unknown[]): Promise<unknown> =>
    session.query(text, values).catch(() => undefined);
  const heartbeat = setInterval(() => {
    if (performance.now() - renewedMs < MAX_STEP_MS) void ask('SELECT 1');
  }, HEARTBEAT_MS).unref();
  return {
    renew: () => void (renewedMs = performance.now()),
    async release() {
      clearInterval(heartbeat);
      await ask('SELECT pg_advisory_unlock($1)', [key]);
    },
  };
}
