import { addCounts } from '@tickberg/lakehouse';
import { runHistory } from './history';

const SEEDS = Array.from({ length: 60 }, (_, index) => index + 1);
const events = {};

test.each(SEEDS)('the guarantees hold after history %d', async (seed) => {
  const outcome = await runHistory(seed);
  expect(outcome).toMatchObject({ findings: [], problems: [] });
  addCounts(events, outcome.events);
});

test('those histories had every kind of fault and of maintenance', () => {
  expect(Object.keys(events)).toEqual(
    expect.arrayContaining([
      ...[
        'crash before',
        'crash after',
        'refusal',
        'lost reply',
        'late request',
        'stall',
        'full disk',
        'rival copy',
      ],
      ...['foreign compaction', 'foreign expiry', 'foreign delete', 'foreign candle delete'],
      ...['age_out', 'compact', 'rewrite_manifests', 'delete_expired', 'delete_orphans'],
    ]),
  );
});
