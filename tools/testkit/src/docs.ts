import { readFileSync } from 'node:fs';
import { WORKSPACE_ROOT } from './process';

export interface CodeBlock {
  /** The heading above it. */
  readonly title: string;
  readonly code: string;
}

/** A page's fenced blocks in one language. `path` is from the workspace's root. */
export function codeBlocks(path: string, language: string): CodeBlock[] {
  const blocks: CodeBlock[] = [];
  let title = '';
  const text = readFileSync(`${WORKSPACE_ROOT}/${path}`, 'utf8');
  for (const [, heading, named, code] of text.matchAll(/^#+ (.*)$|^```(\w*)\n([^]*?)^```$/gm)) {
    if (heading !== undefined) title = heading;
    else if (named === language) blocks.push({ title, code });
  }
  return blocks;
}
