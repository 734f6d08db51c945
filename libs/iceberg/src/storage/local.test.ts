import { symlinkSync, writeFileSync } from 'node:fs';
import { newFolder } from '../testing/folders';
import { listed, storageContract } from '../testing/storage-contract';
import { LocalStorage } from './local';

storageContract(new LocalStorage(), newFolder, (path) => `file:${path}`);

test('a listing does not follow a link out of its folder', async () => {
  const [inside, outside] = [newFolder(), newFolder()];
  writeFileSync(`${outside}/file`, 'x');
  symlinkSync(outside, `${inside}/link`);
  expect(await listed(new LocalStorage(), inside)).toEqual([]);
});
