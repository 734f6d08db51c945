import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { eventually, Scratch, start, succeeded, WORKSPACE_ROOT } from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const bundle = scratch.folder();
beforeAll(() => {
  const readable = { outdir: bundle, minifyWhitespace: false, minifySyntax: false, lineLimit: 0 };
  const script = `import('${WORKSPACE_ROOT}/tools/bundler.js').then(({ bundle }) => bundle(['tools/faults'], ${JSON.stringify(readable)}))`;
  return succeeded(start(process.execPath, ['-e', script]));
});

/** A copy of the simulation's bundle with one piece of the product's code replaced. */
function sabotaged(code, replacement) {
  const folder = scratch.folder();
  cpSync(bundle, folder, { recursive: true });
  const holders = readdirSync(folder).filter((name) =>
    readFileSync(`${folder}/${name}`, 'utf8').includes(code),
  );
  expect(holders).toHaveLength(1);
  const path = `${folder}/${holders[0]}`;
  writeFileSync(path, readFileSync(path, 'utf8').replace(code, replacement));
  writeFileSync(`${folder}/package.json`, '{ "type": "module" }');
  return `${folder}/main.js`;
}

test.each([
  [
    'position check',
    'current.property(key) !== base.property(key)',
    'false',
    /\d+ (bronze|silver) rows.*were fed/,
    /guarantee [12]/,
  ],
  [
    'duplicate check',
    'if (holder !== void 0) {',
    'if (false) {',
    /gold has .* 2 times/,
    /guarantee 3, gold_crypto_trades/,
  ],
  [
    'orphan age',
    'modifiedMs <= orphanMs',
    'true',
    /in the end: .* is missing/,
    /guarantee \d, .* is missing/,
  ],
])(
  'without the %s, the simulation fails and verify says why',
  async (_, code, replacement, problem, finding) => {
    const { child, output } = start(process.execPath, [sabotaged(code, replacement), '1000']);
    await eventually(() => {
      expect(output.stdout).toMatch(new RegExp(`seed \\d+: ${problem.source}`));
      expect(output.stdout).toMatch(new RegExp(`seed \\d+: verify: ${finding.source}`));
    }, 250_000).finally(() => child.kill());
  },
);
