import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadSettings } from '@tickberg/runtime';
import { Scratch, start, tickberg, TICKBERG, WORKSPACE_ROOT, type Exit } from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

/** Runs a line in a folder, where a pipe fails if any part of it does. */
function shell(line: string, folder: string = scratch.folder()): Promise<Exit> {
  const script = `tickberg() { "$NODE" "$SCRIPT" "$@"; }; cd "$0" && ${line}`;
  return start('bash', ['-o', 'pipefail', '-c', script, folder], { NODE: process.execPath, SCRIPT: TICKBERG })
    .exit;
}

test("--version prints the package's", async () => {
  const { version } = JSON.parse(readFileSync(`${WORKSPACE_ROOT}/package.json`, 'utf8'));
  expect(await tickberg(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
});

test('init writes settings that name no venue, and that load with every key uncommented too', async () => {
  const folder = scratch.folder();
  expect(await shell(`tickberg init --warehouse 'a: $& #b'`, folder)).toMatchObject({ code: 0, stdout: '' });
  const configFile = join(folder, 'tickberg.yaml');
  const [defaults, written] = await Promise.all(
    [{}, { configFile }].map((input) => loadSettings({ ...input, environment: {} })),
  );
  expect(written.settings).toEqual({ ...defaults.settings, warehouse: 'a: $& #b' });

  const uncommented = scratch.file(
    'all.yaml',
    readFileSync(configFile, 'utf8').replace(/^( *)#(?=\S)/gm, '$1'),
  );
  const { settings } = await loadSettings({ configFile: uncommented, environment: {} });
  expect(settings).toMatchObject({ exchanges: { kraken: { symbols: [expect.any(String)] } }, port: 8787 });
});

test('init leaves a file that is there', async () => {
  const file = scratch.file('mine.yaml', 'trigger: 1s');
  expect(await tickberg(['init', '--config', file])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`${file} is there already`),
  });
  expect(readFileSync(file, 'utf8')).toBe('trigger: 1s');
});

test('output ends quietly when its reader has left', async () => {
  expect(await shell('tickberg config | head -n 0')).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(await shell('tickberg init 2>&1 | head -n 0')).toEqual({ code: 0, stdout: '', stderr: '' });
});

(existsSync('/dev/full') ? test : test.skip)(
  'a full disk under the output is an error of one line',
  async () => {
    expect(await shell('tickberg config >/dev/full')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^tickberg: Cannot write the output: ENOSPC.*\n$/),
    });
  },
);
