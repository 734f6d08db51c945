import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { writeNotices } from './notices.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const { version, dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

export function allApps() {
  return readdirSync(join(root, 'apps')).map((name) => `apps/${name}`);
}

/** Bundles each app's `main.ts`, `library.ts` and `*.worker.ts` into its `dist`. `overrides` are esbuild's options. */
export async function bundle(apps, overrides = {}) {
  await Promise.all(
    apps.map((app) => (app === 'apps/web' ? bundlePage : bundleApp)(join(root, app), overrides)),
  );
}

async function bundleApp(folder, overrides) {
  const entries = readdirSync(join(folder, 'src')).filter((name) =>
    /^(main|library)\.ts$|\.worker\.ts$/.test(name),
  );
  const outdir = overrides.outdir ?? join(folder, 'dist');
  rmSync(outdir, { recursive: true, force: true });
  await buildWithNotices({
    entryPoints: entries.map((name) => join(folder, 'src', name)),
    outdir,
    bundle: true,
    // What is imported lazily stays in chunks of its own, so a command loads only what it uses.
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    // Node parses the source at each start and keeps it in memory. Names stay, for stack traces and profiles.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    // Unused parts can be left out only of ES modules, which matters most for the AWS SDK.
    mainFields: ['module', 'main'],
    // What an install brings: packages with a native or WebAssembly file, and the Arrow that programs share with us.
    external: Object.keys(dependencies),
    define: { PACKAGE_VERSION: JSON.stringify(version) },
    // Not tsconfig.json, whose paths lead to declarations. Arrow's source needs fields assigned, not defined.
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
    // Bundled CommonJS packages still call require for Node's own modules.
    banner: {
      js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
    },
    logLevel: 'warning',
    ...overrides,
  });
}

async function bundlePage(folder) {
  await buildWithNotices({
    entryPoints: ['index.html', 'icon.svg', 'main.tsx', 'main.css'].map((name) => join(folder, 'src', name)),
    outdir: join(folder, 'dist'),
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    format: 'esm',
    target: 'es2022',
    minify: true,
    logLevel: 'warning',
  });
}

async function buildWithNotices(options) {
  const { metafile } = await build({ ...options, absWorkingDir: root, metafile: true });
  writeNotices(options.outdir, metafile, root);
}
