import { TickbergError } from '@tickberg/schema';
import { drain, oneAtATime, runOnTrigger } from './job';
import { createLog } from './log';

function run(outcomes) {
  const controller = new AbortController();
  const [sleeps, lines, problems] = [[], [], []];
  const clock = { nowMs: () => 0, sleep: async (ms) => void sleeps.push(ms) };
  const log = createLog('info', { isTerminal: false, write: (line) => lines.push(JSON.parse(line)) }).child({
    job: 'gold',
    layer: 'gold',
  });
  const step = async () => {
    const outcome = outcomes.shift();
    if (outcomes.length === 0) controller.abort();
    if (outcome instanceof Error) throw outcome;
    return { hasMore: outcome };
  };
  return runOnTrigger(
    { step },
    {
      part: 'job gold',
      report: (_, problem) => problems.push(problem),
      triggerMs: 5000,
      signal: controller.signal,
      clock,
      log,
    },
  ).then(() => ({ sleeps, lines, problems }));
}

test('a job steps until it has caught up, and backs off from a fault that may pass', async () => {
  const down = new TickbergError('unavailable', 'postgres://user:hunter2@host is down');
  const { sleeps, lines, problems } = await run([true, true, false, down, down, false]);
  expect(sleeps.map((ms) => Math.ceil(ms / 250) * 250)).toEqual([5000, 250, expect.any(Number)]);
  expect(sleeps[2]).toBeGreaterThanOrEqual(250);
  expect(problems).toEqual([undefined, undefined, undefined, down.message, down.message, undefined]);
  expect(lines[0]).toMatchObject({
    level: 'warn',
    message: 'postgres://user:***@host is down',
    job: 'gold',
    layer: 'gold',
  });
  expect(new Date(lines[0].timestamp).toISOString()).toBe(lines[0].timestamp);
});

test('any other fault ends the job', async () => {
  await expect(run([new TickbergError('integrity', 'broken'), false])).rejects.toThrow('broken');
});

test('of jobs that go one at a time, none has a step until the one before has finished', async () => {
  const order = [];
  const job = (name, steps) => ({ step: async () => (order.push(name), { hasMore: --steps > 0 }) });
  const jobs = oneAtATime([job('a', 2), job('b', 3), job('c', 1)]);
  await drain(jobs);
  await drain(jobs);
  expect(order.join('')).toBe('aabbbcabc');
});
