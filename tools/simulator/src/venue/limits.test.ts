import { slidingWindow, tokenBucket } from './limits';

function takesAt(create, timesMs) {
  let nowMs = 0;
  const limit = create(() => nowMs);
  return timesMs.map((timeMs) => {
    nowMs = timeMs;
    return limit.take();
  });
}

test('a sliding window has room again as each use ages out', () => {
  const taken = takesAt((clock) => slidingWindow(2, 1000, clock), [0, 500, 999, 1000, 1499, 1500]);
  expect(taken).toEqual([true, true, false, true, false, true]);
});

test('a token bucket refills at its rate and never beyond its burst', () => {
  const taken = takesAt((clock) => tokenBucket(1, 2, clock), [0, 0, 0, 1000, 9000, 9000, 9000]);
  expect(taken).toEqual([true, true, false, true, true, true, false]);
});
