import { Outlet } from './outlet';

const message = (exchange, offset) => ({ exchange, offset, bytes: Buffer.alloc(700) });

test('a full queue drops frames, and what it took is delivered once and in order despite a failure', async () => {
  const [delivered, warnings] = [[], []];
  let calls = 0;
  const deliver = async (exchange, messages) => {
    if (++calls === 2) throw new Error('down');
    delivered.push(...messages.map(({ offset }) => `${exchange}${offset}`));
  };
  const surroundings = {
    log: { warn: (...line) => warnings.push(line.at(-1)) },
    signal: new AbortController().signal,
  };
  const outlet = new Outlet({ deliver, maxBatchBytes: 3000 }, 5000, surroundings);
  expect([...'ABABAB'].map((exchange, offset) => outlet.offer(message(exchange, offset)))).toEqual([
    true,
    true,
    true,
    true,
    true,
    false,
  ]);
  await expect(outlet.flush()).rejects.toThrow('down');
  outlet.offer(message('A', 6));
  await outlet.flush();
  expect(delivered).toEqual(['A0', 'A2', 'B1', 'B3', 'A4', 'A6']);
  expect(warnings[0]).toMatch(/queue is full/);
});

test('what is queued counts as delivered only once all of it is acknowledged', async () => {
  let sleeps = 0;
  const controller = new AbortController();
  const clock = { sleep: () => (++sleeps === 3 ? outlet.flush() : undefined) };
  const outlet = new Outlet({ deliver: async () => undefined, maxBatchBytes: 3000 }, 5000, {
    clock,
    signal: controller.signal,
  });
  outlet.offer(message('A', 0));
  await outlet.delivered();
  expect(sleeps).toBe(3);
  outlet.offer(message('A', 1));
  controller.abort();
  await expect(outlet.delivered()).rejects.toThrow('aborted');
});
