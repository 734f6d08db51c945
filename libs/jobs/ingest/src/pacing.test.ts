import { MemoryWatch } from './memory-watch';
import { RateLimiter } from './rate-limiter';
import { CircuitBreaker } from './socket/breaker';

const { signal } = new AbortController();

function steppedClock() {
  const clock = { now: 1_000_000, nowMs: () => clock.now, sleep: async (ms) => void (clock.now += ms) };
  return clock;
}

test('a limiter allows its burst, then its rate, and nothing during a pause', async () => {
  const clock = steppedClock();
  const limiter = new RateLimiter({ perSecond: 10, burst: 10 }, clock);
  const times = [];
  for (let request = 0; request < 5; request++) {
    if (request === 4) limiter.pause(7000);
    await limiter.take(5, signal);
    times.push(clock.now - 1_000_000);
  }
  expect(times).toEqual([0, 0, 500, 1000, 8000]);
});

test('a breaker backs off with jitter, opens, never gives up, and closes at a success', () => {
  const waits = (random) => {
    const breaker = new CircuitBreaker(random);
    return Array.from({ length: 2000 }, () => [breaker.fail(), breaker.isOpen]);
  };
  expect(waits(() => 0).slice(0, 8)).toEqual([
    ...[250, 500, 1000, 2000, 4000, 8000, 8000].map((ms) => [ms, false]),
    [30_000, true],
  ]);
  expect(waits(() => 1).at(-1)).toEqual([15_000, true]);
  const breaker = new CircuitBreaker(() => 0);
  for (let failure = 0; failure < 9; failure++) breaker.fail();
  breaker.succeed();
  expect([breaker.isOpen, breaker.fail()]).toEqual([false, 250]);
});

test.each([
  ['a steady leak', (sample) => 200 + sample + 40 * (sample % 3), true],
  ["the collector's sawtooth", (sample) => 200 + 60 * (sample % 5), false],
  ['one step up', (sample) => (sample < 150 ? 200 : 600), false],
])('the memory watch and %s', (_, megabytes, warns) => {
  const watch = new MemoryWatch();
  expect(
    Array.from({ length: 300 }, (_, sample) => watch.observe(megabytes(sample) * 2 ** 20)).some(Boolean),
  ).toBe(warns);
});
