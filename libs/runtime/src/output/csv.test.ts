import { escapeControlsInJson } from '../safe-text';
import { csvText } from './csv';

async function field(text, isForTerminal) {
  const parts = [];
  for await (const part of csvText({ columns: ['a'], pages: [[{ a: text }]] }, isForTerminal))
    parts.push(part);
  return parts[1].slice(0, -1);
}

test.each([
  ['=1+1', "'=1+1"],
  [' @SUM(A1)', "' @SUM(A1)"],
  ['＝1', "'＝1"],
  ['-2+3', "'-2+3"],
  ['\t=1', '"\'\t=1"'],
  ['a;=1', '"a;=1"'],
  ['-1.5', '-1.5'],
  ['BTC-USD', 'BTC-USD'],
])('%j stays text in a spreadsheet', async (text, expected) => {
  expect(await field(text)).toBe(expected);
});

test('control characters are escaped on a terminal, and kept in a file', async () => {
  const text = 'a\x1b[2J\x9b\u202e';
  expect(await field(text, true)).toBe('a\\x1b[2J\\x9b\\u202e');
  expect(await field(text, false)).toBe(text);
  const json = escapeControlsInJson(`[\n${JSON.stringify(text)}]`);
  expect([json, JSON.parse(json)]).toEqual(['[\n"a\\u001b[2J\\u009b\\u202e"]', [text]]);
});
