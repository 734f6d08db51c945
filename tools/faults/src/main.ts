// npm run faults -- [COUNT [FIRST_SEED]]. A single seed also prints its every event.
import { addCounts, type Counts } from '@tickberg/lakehouse';
import { runHistory } from './history';

const [count = 100, firstSeed = 1] = process.argv.slice(2).map(Number);
const events: Counts = {};
let failed = 0;
for (let seed = firstSeed; seed < firstSeed + count; seed++) {
  const { findings, problems, events: more } = await runHistory(seed, count === 1 ? console.log : undefined);
  addCounts(events, more);
  for (const finding of findings) console.log(`seed ${seed}: verify: ${finding}`);
  for (const problem of problems) console.log(`seed ${seed}: ${problem}`);
  if (findings.length + problems.length > 0) failed++;
}
console.table(Object.fromEntries(Object.entries(events).sort()));
console.log(`${count - failed} of ${count} histories passed.`);
process.exitCode = failed === 0 ? 0 : 1;
