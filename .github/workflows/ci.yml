name: CI
on:
  push: { branches: [main] }
  pull_request:
permissions: { contents: read }

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - uses: actions/setup-python@v5
        with: { python-version: '3.11' }
      - run: pip install -r tools/requirements.txt
      - run: npm ci
      # With the development dependencies, since the bundles hold many of them.
      - run: npm audit
      - run: npm run format:check && npm run typecheck && npm run lint
      # A pull request tests only the projects that it affects. A push has no base, and tests them all.
      - run: npm test
        env:
          NX_BASE: ${{ github.event.pull_request.base.sha }}
          STACK_PYTHON: python
