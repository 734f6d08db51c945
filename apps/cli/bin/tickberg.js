#!/usr/bin/env node
import { existsSync } from 'node:fs';

const bundle = new URL('../dist/main.js', import.meta.url);
// An install that skips scripts has not built it.
if (!existsSync(bundle)) await (await import('../../../tools/bundler.js')).bundle(['apps/cli', 'apps/web']);
await import(bundle.href);
