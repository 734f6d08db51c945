import preset from './jest.preset.js';

// For the services of `tools/stack/stack.sh up`, with the variables that `stack.sh env` prints.
export default {
  ...preset,
  roots: ['apps', 'libs', 'tools'],
  testMatch: ['**/*.stack.test.ts'],
  testPathIgnorePatterns: ['/node_modules/'],
  // The tests share the services, and some kill them.
  maxWorkers: 1,
  testTimeout: 300_000,
};
