import preset from './jest.preset.js';

// They need no service, but would take `npm test` past three minutes.
export default {
  ...preset,
  roots: ['apps', 'libs', 'tools'],
  testMatch: ['**/*.slow.test.ts'],
  testPathIgnorePatterns: ['/node_modules/'],
  maxWorkers: 2,
  testTimeout: 300_000,
};
