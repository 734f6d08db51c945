import { runHistory } from './history';

test('a seed replays exactly, another gives another history, and the guarantees hold after both', async () => {
  const [first, again, other] = await Promise.all([7, 7, 8].map((seed) => runHistory(seed)));
  expect(again).toEqual(first);
  expect(other.fingerprint).not.toBe(first.fingerprint);
  for (const outcome of [first, other]) expect(outcome).toMatchObject({ findings: [], problems: [] });
});
