import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SETTING_KEYS } from '@tickberg/runtime';
import { WORKSPACE_ROOT } from '@tickberg/testkit';

const PAGES = readdirSync(join(WORKSPACE_ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const proseOf = (page) => readFileSync(join(WORKSPACE_ROOT, page), 'utf8').replace(/```[^]*?```/g, '');
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, captured]) => captured);
const linksOf = (page) => captures(proseOf(page), /\]\((?!\w+:)([^)\s]+)\)/g);

/** As GitHub makes them. */
const anchorsOf = (page) =>
  captures(proseOf(page), /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

function resolves(page, link) {
  const [path, anchor] = link.split('#');
  const target = path === '' ? page : join(dirname(page), path);
  return (
    existsSync(join(WORKSPACE_ROOT, target)) && (anchor === undefined || anchorsOf(target).includes(anchor))
  );
}

test.each(['README.md', ...PAGES])('every link and anchor in %s resolves', (page) => {
  expect(linksOf(page).filter((link) => !resolves(page, link))).toEqual([]);
});

test("the README's table has every page", () => {
  expect(captures(proseOf('README.md'), /^\| \[.*?\]\((.*?)\)/gm).sort()).toEqual(PAGES.toSorted());
});

describe('commands.md', () => {
  const text = proseOf('docs/commands.md');
  const [aboutCommands, aboutSettings] = text.split('\n## Settings\n');
  /** The code in the first cell of each table row. */
  const entriesIn = (part) => captures(part, /^\| (`.*?) \|/gm).flatMap((cell) => captures(cell, /`(.*?)`/g));

  test('has every command with its flags, and no others', async () => {
    const flagsIn = (part) => captures(part, /(--[a-z-]+)/g);
    const documented = {};
    for (const section of aboutCommands.split('\n## ')) {
      // What a section says above its table holds for all its commands.
      const shared = flagsIn(section.split('\n|')[0]);
      for (const usage of entriesIn(section)) {
        const [name] = /^[a-z][a-z -]*?(?= [^a-z]|$)/.exec(usage);
        // The page says that `export trades` has the flags of `trades`.
        const known = documented[name.replace('export ', '')] ?? [];
        documented[name] = new Set([...known, ...shared, ...flagsIn(usage)]);
      }
    }
    const flagsOf = (command, name) =>
      command.commands.length === 0
        ? [[name.trim(), new Set(command.options.map(({ long }) => long))]]
        : command.commands.flatMap((child) => flagsOf(child, `${name} ${child.name()}`));
    const { createProgram } = await import('../program');
    expect(documented).toEqual(Object.fromEntries(flagsOf(createProgram('0.0.0'), '')));
  });

  test('has every setting or its group, and no other', () => {
    const patterns = entriesIn(aboutSettings).map(
      (name) => new RegExp(`^${name.replaceAll('.', '\\.').replace(/<\w+>/, '\\w+').replace('*', '.+')}$`),
    );
    const keys = SETTING_KEYS.map(({ key }) => key);
    expect(keys.filter((key) => !patterns.some((pattern) => pattern.test(key)))).toEqual([]);
    expect(patterns.filter((pattern) => !keys.some((key) => pattern.test(key)))).toEqual([]);
  });
});
