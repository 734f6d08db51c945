// Builds the apps named, or all of them: node tools/bundle.js [apps/cli ...]
import { allApps, bundle } from './bundler.js';

await bundle(process.argv.length > 2 ? process.argv.slice(2) : allApps());
