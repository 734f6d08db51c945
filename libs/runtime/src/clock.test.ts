import { systemClock } from './clock';

test('a sleep of a month outlasts a short one, and ends when it is aborted', async () => {
  const controller = new AbortController();
  const month = systemClock.sleep(30 * 86_400_000, controller.signal).then(() => 'month');
  expect(await Promise.race([month, systemClock.sleep(10).then(() => 'short')])).toBe('short');
  controller.abort();
  expect(await month).toBe('month');
});
