import { once } from 'node:events';
import { createServer } from 'node:net';
import { configFlags, Scratch, tickberg } from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

test('with no broker it says which commands write bronze', async () => {
  const { code, stderr } = await tickberg(['bronze', ...configFlags(scratch, {})]);
  expect(stderr).toContain('import, run and ingest write bronze themselves');
  expect(code).toBe(2);
});

test('a broker that takes connections and never answers ends a single pass', async () => {
  const server = createServer((socket) => socket.resume().on('error', () => undefined));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const broker = `127.0.0.1:${server.address().port}`;
  const { code, stderr } = await tickberg([
    'bronze',
    '--once',
    ...configFlags(scratch, { kafka: { brokers: [broker] } }),
  ]);
  server.close();
  expect(stderr).toContain(`Kafka at ${broker} (kafka.brokers) is not available`);
  expect(code).toBe(1);
});
