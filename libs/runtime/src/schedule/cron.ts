import { createTask, validateDetailed } from 'node-cron';

export interface Cron {
  /** The first time after now that the expression names. */
  nextMs(): number;
  stop(): Promise<void>;
}

/** Why an expression cannot be used, if it cannot. */
export function cronProblem(expression: string): string | undefined {
  const { errors, fields } = validateDetailed(expression);
  if (fields === undefined || errors.length > 0)
    return `"${expression}" is not a cron expression such as "*/5 * * * *" (${errors.at(0)?.message})`;
  // Looking for a time loads the time zone data, and only a choice of days can leave none.
  if (fields.dayOfMonth.length === 31) return undefined;
  const task = createTask(expression, () => undefined, { timezone: 'UTC' });
  try {
    task.getNextRuns(1);
    return undefined;
  } catch {
    return `"${expression}" names no day that ever comes`;
  } finally {
    void task.destroy();
  }
}

/** A tick is only a prompt to look at stored progress, so a late one is as good as any. */
export async function startCron(expression: string, onTick: () => void): Promise<Cron> {
  const task = createTask(expression, onTick, { timezone: 'UTC', suppressMissedWarning: true, unref: true });
  task.on('execution:missed', onTick);
  await task.start();
  return { nextMs: () => task.getNextRuns(1)[0].getTime(), stop: async () => task.destroy() };
}
