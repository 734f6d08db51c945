import { gapWindows, whaleMarks } from './marks';

const at = (seconds) => new Date(1000 * seconds).toISOString();
const gap = (from, to) => ({ from_timestamp: at(from), to_timestamp: at(to) });
const whale = (seconds, side, status = 'active') => ({
  alert_type: 'whale',
  status,
  event_time: at(seconds),
  details: JSON.stringify({ side }),
});

test('a gap marks each window that it touches, and none before the chart begins', () => {
  expect([...gapWindows([gap(10, 20), gap(590, 725)], 600, 60)]).toEqual([600, 660, 720]);
});

test('a long gap takes a bounded width, and still marks the window where it ends', () => {
  const windows = [...gapWindows([gap(0, 86_400)], 0, 60)];
  expect(windows).toHaveLength(31);
  expect(windows.at(-1)).toBe(86_400);
});

test('whales are counted by window and side, without those that were retracted', () => {
  const alerts = [
    whale(5, 'BUY'),
    whale(61, 'BUY'),
    whale(70, 'SELL'),
    whale(80, 'BUY'),
    whale(90, 'SELL', 'retracted'),
  ];
  expect(whaleMarks(alerts, 60, 60)).toEqual([
    { start: 60, side: 'BUY', count: 2 },
    { start: 60, side: 'SELL', count: 1 },
  ]);
});
