import { Attempts } from './attempts';

const gap = (firstId, lastId) => ({
  symbol: 'BTCUSD',
  status: 'open',
  firstId,
  lastId,
  fromMicros: 0,
  toMicros: 0,
});
const ids = (spans) => spans.map(({ firstId, lastId }) => [firstId, lastId]);
const newAttempts = () => new Attempts({ attempts: 3, retryDelayMs: 100, settleMs: 5000 });

test('gaps that one page covers share an attempt, and none is begun twice', () => {
  const attempts = newAttempts();
  const open = [gap(1, 2), gap(500, 501), gap(5000, 9000)];
  expect(ids(attempts.begin(open, 0, 9).map(({ range }) => range))).toEqual([
    [1, 501],
    [5000, 9000],
  ]);
  expect(attempts.begin(open, 1e9, 9)).toEqual([]);
});

test('only what the venue never serves is unfillable, after ever longer waits, and a failure is no attempt', () => {
  const attempts = newAttempts();
  expect(attempts.finish(attempts.begin([gap(1, 9)], 0, 1)[0], [gap(1, 4)], 0)).toEqual([]);
  const left = [gap(5, 9)];
  expect(attempts.begin(left, 99, 1)).toEqual([]);
  attempts.abandon(attempts.begin(left, 100, 1)[0], 100);
  expect(attempts.finish(attempts.begin(left, 100, 1)[0], [], 100)).toEqual([]);
  expect(attempts.begin(left, 299, 1)).toEqual([]);
  expect(ids(attempts.finish(attempts.begin(left, 300, 1)[0], [gap(5, 7)], 300))).toEqual([[8, 9]]);
});

test('a gap that was fetched whole is given time to reach gold', () => {
  const attempts = newAttempts();
  attempts.finish(attempts.begin([gap(1, 9)], 0, 1)[0], [gap(1, 9)], 0);
  expect([4999, 5000].map((nowMs) => attempts.begin([gap(1, 9)], nowMs, 1).length)).toEqual([0, 1]);
});
