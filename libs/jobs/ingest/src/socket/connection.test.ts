import { once } from 'node:events';
import { CONNECTORS, MAX_LINE_BYTES } from '@tickberg/exchanges';
import { WebSocketServer } from 'ws';
import { Connection } from './connection';

test('a frame past the limit ends the connection with that cause, on its header alone', async () => {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const header = Buffer.from([0x81, 127, 0, 0, 0, 0, 0, 0, 0, 0]);
  header.writeUInt32BE(MAX_LINE_BYTES + 1, 6);
  server.on('connection', (client, request) => {
    client.on('error', () => undefined);
    request.socket.write(header);
  });
  const connection = new Connection({
    connector: CONNECTORS[0],
    baseUrl: `ws://127.0.0.1:${server.address().port}`,
    markets: [],
    stallMs: 60_000,
    onFrame: () => undefined,
  });
  expect(await connection.ending).toBe('it sent a frame larger than the limit of 16 MB');
  server.close();
});
