import { availableParallelism, cpus } from 'node:os';
import { benchEndurance } from './endurance';
import { benchImport } from './import';
import { benchBurst, benchIdle, benchSteady } from './live';

const BENCHMARKS = new Map<string, (seconds?: number) => Promise<void>>([
  ['import', benchImport],
  ['steady', benchSteady],
  ['burst', benchBurst],
  ['idle', benchIdle],
  ['endurance', benchEndurance],
]);

// Arguments are names, and a live one may say how long it runs: steady:60
const chosen = process.argv.length > 2 ? process.argv.slice(2) : [...BENCHMARKS.keys()];
console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const [name, seconds] of chosen.map((text) => text.split(':'))) {
  const benchmark = BENCHMARKS.get(name);
  if (benchmark === undefined)
    throw new Error(`There is no benchmark ${name}, only ${[...BENCHMARKS.keys()].join(', ')}.`);
  await benchmark(seconds === undefined ? undefined : Number(seconds));
}
