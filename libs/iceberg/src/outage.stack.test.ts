import { newName } from './testing/catalog-contract';
import { append, CREATION, readIds, rows } from './testing/sample';
import { CATALOG_URI, S3_ENDPOINT, stackCommand, stackWarehouse } from './testing/stack';

test.each([
  ['catalog', CATALOG_URI, 'catalog.uri'],
  ['postgres', CATALOG_URI, 'catalog.uri'],
  ['s3', S3_ENDPOINT, 's3.endpoint'],
])(
  'while %s is killed a write says what to check, and afterwards the same client goes on',
  async (service, address, setting) => {
    const name = newName();
    const table = await append(await stackWarehouse().findOrCreate(name, CREATION), rows([1]));
    await stackCommand('kill', service);
    const error = await append(table, rows([2])).catch((thrown) => thrown);
    await stackCommand('up', service);

    expect(error).toMatchObject({
      retryable: true,
      message: expect.stringMatching(`${address}.*Check ${setting}`),
    });
    await append(await table.reload(), rows([3]));
    expect(await readIds(await stackWarehouse().load(name))).toEqual([1, 3]);
  },
);
