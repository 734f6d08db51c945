import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const PREFACE = 'The scripts in this folder include code from these packages, under these terms.';
const RULE = `\n\n${'='.repeat(80)}\n`;

/** Writes the licence of each package that has code in a bundle. `metafile` is esbuild's, with paths from `root`. */
export function writeNotices(outdir, metafile, root) {
  const folders = Object.values(metafile.outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const titlesByTerms = new Map();
  for (const folder of new Set(folders.sort())) {
    const { title, terms } = noticeOf(join(root, folder));
    titlesByTerms.set(terms, (titlesByTerms.get(terms) ?? new Set()).add(title));
  }
  const notices = [...titlesByTerms].map(([terms, titles]) => [...titles, '', terms].join('\n'));
  writeFileSync(join(outdir, 'THIRD-PARTY-NOTICES.txt'), `${[PREFACE, ...notices].join(RULE)}\n`);
}

function noticeOf(folder) {
  const read = (pattern) =>
    readdirSync(folder)
      .filter((file) => pattern.test(file))
      .map((file) => readFileSync(join(folder, file), 'utf8').trim())
      .join('\n\n');
  const { name, version, license, author } = JSON.parse(read(/^package\.json$/));
  const terms =
    read(/^(licen[sc]e|notice|copying)/i) ||
    /^#+ licen[sc]e\s+([^]*copyright[^]*)/im.exec(read(/^readme/i))?.[1] ||
    (license && `Under the ${license} licence, whose text these packages do not carry.`);
  if (!terms) throw new Error(`${name} is bundled, but states no licence.`);
  return { title: `${name} ${version}${author ? `, by ${author.name ?? author}` : ''}`, terms };
}
