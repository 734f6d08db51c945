import { RightOfWay } from './right-of-way';

function onFakeTime() {
  jest.useFakeTimers({ now: 0 });
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const rightOfWay = new RightOfWay({ nowMs: () => Date.now(), sleep });
  /** When each batch of 100 ms began. */
  const inBackground = async (batches) => {
    const startsMs = [];
    while (startsMs.length < batches) {
      await rightOfWay.giveWay();
      startsMs.push(Date.now());
      await sleep(100);
    }
    return startsMs;
  };
  return { rightOfWay, sleep, inBackground };
}

const toTenths = (timesMs) => timesMs.map((ms) => Math.round(ms / 100) / 10);

afterEach(() => jest.useRealTimers());

test('background work waits until the last urgent work has ended, even in failure', async () => {
  const { rightOfWay, sleep, inBackground } = onFakeTime();
  const starts = inBackground(3);
  await jest.advanceTimersByTimeAsync(50);
  const short = rightOfWay.urgently(() => sleep(200).then(() => 'done'));
  const failure = rightOfWay
    .urgently(() => sleep(450).then(() => Promise.reject(new Error('refused'))))
    .catch((error) => error.message);
  await jest.runAllTimersAsync();
  expect([await short, await failure]).toEqual(['done', 'refused']);
  expect(toTenths(await starts)).toEqual([0, 0.5, 0.6]);
});

test('urgent work that never ends leaves background work half of the time', async () => {
  const { rightOfWay, inBackground } = onFakeTime();
  void rightOfWay.urgently(() => new Promise(() => undefined));
  const starts = inBackground(12);
  await jest.runAllTimersAsync();
  expect(toTenths(await starts)).toEqual([1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 3, 3.1]);
});
