#!/usr/bin/env bash
# Installs and starts the stack, and runs the tests that need it. Arguments go to Jest.
set -euo pipefail
cd "$(dirname "$0")/../.."
stack=tools/stack/stack.sh
$stack install
eval "$($stack env)"
# A stack that was already up is someone's, and stays up.
[ -n "$($stack running)" ] || trap "$stack down" EXIT
$stack up
npx --no -- jest -c jest.stack.config.js "$@"
