#!/usr/bin/env node
import { existsSync } from 'node:fs';
import module from 'node:module';

// From Node 22, a start reuses the code that the last one compiled.
module.enableCompileCache?.();

const bundle = new URL('../dist/main.js', import.meta.url);
// In a clone, an install that skips scripts has not built it.
if (!existsSync(bundle)) await (await import('../../../tools/bundler.js')).bundle(['apps/cli', 'apps/web']);
await import(bundle.href);
