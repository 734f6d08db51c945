import { parseCommandLine } from './options';

const parse = (line) => parseCommandLine(line.split(' ').filter(Boolean), ['import', 'steady']);

test('with no arguments, every benchmark runs three times at full size', () => {
  expect(parse('')).toEqual({
    choices: ['import', 'steady'],
    options: { runs: 3, scale: 1, isOursOnly: false },
  });
});

test('names and options may come in any order', () => {
  expect(parse('--runs 1 steady:60 --ours --scale 0.1')).toEqual({
    choices: ['steady:60'],
    options: { runs: 1, scale: 0.1, isOursOnly: true },
  });
});

test.each([
  ['import imprt', 'There is no benchmark imprt, only import, steady.'],
  ['steady:soon', 'There is no benchmark steady:soon'],
  ['--runs 0', '--runs takes'],
  ['--scale half', '--scale takes'],
  ['--scale 2', '--scale takes'],
])('%s is refused before anything runs', (line, message) => {
  expect(() => parse(line)).toThrow(message);
});
