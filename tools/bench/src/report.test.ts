import { ratios, reportRuns } from './report';

afterEach(() => {
  jest.restoreAllMocks();
  process.exitCode = undefined;
});

test.each([
  [[30, 18, 44], /10\.0 times \(9\.00 to 11\.0\) +met: at least 10$/, undefined],
  [[27, 18, 48], /9\.00 times \(9\.00 to 12\.0\) +MISSED: at least 10$/, 1],
])('the median of the ratios of %j is judged, and only a miss fails the run', (theirs, line, exitCode) => {
  const log = jest.spyOn(console, 'log').mockImplementation(() => undefined);
  reportRuns('ours is', ratios(theirs, [3, 2, 4]), 'times', ['at least 10', (ratio) => ratio >= 10]);
  expect(log.mock.calls).toEqual([[expect.stringMatching(line)]]);
  expect(process.exitCode).toBe(exitCode);
});
