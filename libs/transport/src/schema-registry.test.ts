import { SchemaRegistry } from './schema-registry';
import { startTestRegistry } from './test-registry';

let standIn;
beforeEach(async () => (standIn = await startTestRegistry('reader:p@ss word')));
afterEach(() => standIn.close());

const as = (credentials) => new SchemaRegistry(standIn.url.replace('//', `//${credentials}@`));

test('a schema keeps its id, and is found by it', async () => {
  const registry = as('reader:p%40ss%20word');
  const id = await registry.register('trades-value', '"string"');
  expect(await registry.register('trades-value', '"string"')).toBe(id);
  expect(await registry.schemaOf(id)).toBe('"string"');
  expect(await registry.schemaOf(id + 1)).toBeUndefined();
});

test('a schema that it will not take is not tried again', async () => {
  await expect(as('reader:p%40ss%20word').register('s', '{')).rejects.toMatchObject({ retryable: false });
});

test('wrong credentials, and a registry that is down, name the address and setting but no password', async () => {
  const service = `The schema registry at ${standIn.url} (kafka.schema_registry_url)`;
  const refused = await as('reader:hunter2')
    .schemaOf(1)
    .catch((error) => error);
  await standIn.close();
  const down = await as('reader:hunter2')
    .schemaOf(1)
    .catch((error) => error);
  expect(refused.message).toContain(`${service} refused our credentials`);
  expect(down.message).toContain(`${service} is not available`);
  expect([refused.kind, down.kind]).toEqual(['unavailable', 'unavailable']);
  expect(refused.message + down.message).not.toContain('hunter2');
});
