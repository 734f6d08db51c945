export default {
  testEnvironment: 'node',
  testMatch: ['**/src/**/*.test.ts'],
  testPathIgnorePatterns: ['/node_modules/', '\\.(slow|stack)\\.test\\.ts$'],
  modulePathIgnorePatterns: ['/dist/', '/\\.cache/', '/\\.nx/'],
  transform: {
    '\\.ts$': [
      '@swc/jest',
      { jsc: { parser: { syntax: 'typescript' }, target: 'es2022' }, module: { type: 'commonjs' } },
    ],
  },
  // The same library, compiled: Jest would otherwise transform all of Arrow's source.
  moduleNameMapper: { '^@apache-arrow/ts$': 'apache-arrow' },
  // Jest's global object is slow to read, which the hot loops would feel.
  sandboxInjectedGlobals: ['Math', 'Number'],
  testTimeout: 120_000,
};
