import { CAUGHT_UP } from './job';
import { Health } from './monitor/health';
import { withSideJobs } from './side-jobs';

test('a side job that fails makes the process degraded, until it recovers', async () => {
  const health = new Health(Infinity);
  const summaries = [];
  let recovered;
  const recovery = new Promise((resolve) => (recovered = resolve));
  const report = (part, problem) => {
    health.report(part, problem);
    summaries.push(health.summary());
    if (problem === undefined) recovered();
  };
  const step = jest.fn().mockRejectedValueOnce(new Error('it answered 503')).mockResolvedValue(CAUGHT_UP);
  const log = { info() {}, warn() {} };
  const job = withSideJobs(
    { step: async () => CAUGHT_UP },
    [{ name: 'webhook', job: { step }, triggerMs: 60_000 }],
    { log, signal: new AbortController().signal, flags: {}, report },
  );
  expect(await job.step()).toBe(CAUGHT_UP);
  await recovery;
  await job.close();
  expect(summaries).toEqual([
    { status: 'degraded', parts: { webhook: 'it answered 503' } },
    { status: 'ok', parts: { webhook: 'ok' } },
  ]);
});
