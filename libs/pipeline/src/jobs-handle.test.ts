import { pathToFileURL } from 'node:url';
import { loadSettings, Monitor } from '@tickberg/runtime';
import { eventually, Scratch } from '@tickberg/testkit';
import { JobsHandle } from './jobs-handle';

const scratch = new Scratch();
afterAll(() => scratch.remove());

test('a jobs thread that is blocked fails the health check', async () => {
  const { settings } = await loadSettings({ environment: { TICKBERG_STUCK_AFTER: '50ms' } });
  const script = scratch.file('blocked.mjs', 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);');
  const monitor = new Monitor(settings);
  const jobs = new JobsHandle(pathToFileURL(script), settings, monitor);
  await eventually(() =>
    expect(monitor.summary()).toEqual({
      status: 'failing',
      parts: { 'job thread': expect.stringMatching(/^stuck/) },
    }),
  ).finally(() => jobs.terminate());
});
