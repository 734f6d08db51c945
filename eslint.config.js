import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** What each layer may import, besides test tools in tests. No job may import another. */
const LAYERS = {
  iceberg: [],
  schema: ['iceberg'],
  validation: ['schema'],
  exchanges: ['schema'],
  lakehouse: ['iceberg', 'schema'],
  runtime: ['iceberg', 'schema', 'lakehouse'],
  transport: ['iceberg', 'schema', 'runtime'],
  job: ['iceberg', 'schema', 'validation', 'exchanges', 'lakehouse', 'runtime', 'transport'],
  query: ['iceberg', 'schema', 'validation', 'lakehouse', 'runtime'],
  pipeline: ['iceberg', 'schema', 'exchanges', 'lakehouse', 'runtime', 'job'],
  app: ['iceberg', 'schema', 'lakehouse', 'runtime', 'job', 'query', 'pipeline', 'simulator'],
  web: [],
  simulator: [],
  tool: ['iceberg', 'schema', 'lakehouse', 'runtime', 'job', 'query', 'pipeline', 'simulator', 'tool'],
};

const SOURCES = ['**/*.ts', '**/*.tsx'];

const depConstraints = Object.entries(LAYERS).map(([layer, allowed]) => ({
  sourceTag: `layer:${layer}`,
  onlyDependOnLibsWithTags: allowed.map((each) => `layer:${each}`),
}));

export default [
  { ignores: ['**/dist', '**/.cache', '.nx', 'coverage'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: globals.node } },
  ...tseslint.configs.strict.map((config) => ({ ...config, files: SOURCES })),
  ...tseslint.configs.recommendedTypeCheckedOnly.map((config) => ({
    ...config,
    files: SOURCES,
    ignores: ['**/*.test.ts'],
  })),
  {
    files: SOURCES,
    ignores: ['**/*.test.ts'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { '@nx': nx },
    rules: {
      '@nx/enforce-module-boundaries': [
        'error',
        { depConstraints, checkDynamicDependenciesExceptions: ['@tickberg/**'] },
      ],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      eqeqeq: 'error',
    },
  },
  // `Byte` is an enum only so that the bundler inlines it, and it is compared with bytes.
  { files: ['libs/exchanges/**/*.ts'], rules: { '@typescript-eslint/no-unsafe-enum-comparison': 'off' } },
];
