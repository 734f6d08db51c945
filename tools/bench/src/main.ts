import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism, cpus } from 'node:os';
import { messageOf } from '@tickberg/iceberg';
import { benchApi } from './api';
import { benchAppend } from './append';
import { benchDisk } from './disk';
import { benchDrain } from './drain';
import { benchEndurance } from './endurance';
import { benchImport } from './import';
import { benchLarge } from './large';
import { benchLatency } from './latency';
import { benchBurst, benchIdle, benchSteady } from './live';
import { OPTIONS_VARIABLE, parseCommandLine } from './options';
import { benchRecent } from './recent';
import { benchCsv, benchDecade, benchMarkets } from './shapes';
import { benchSignals } from './signals';
import { benchStartup } from './startup';

const BENCHMARKS = new Map<string, (seconds?: number) => Promise<void>>([
  ['import', benchImport],
  ['large', benchLarge],
  ['csv', benchCsv],
  ['latency', benchLatency],
  ['drain', benchDrain],
  ['append', benchAppend],
  ['markets', benchMarkets],
  ['decade', benchDecade],
  ['recent', benchRecent],
  ['api', benchApi],
  ['startup', benchStartup],
  ['disk', benchDisk],
  ['signals', benchSignals],
  ['steady', benchSteady],
  ['burst', benchBurst],
  ['idle', benchIdle],
  ['endurance', benchEndurance],
]);

const USAGE = 'npm run bench -- [NAME...] [--runs 3] [--ours] [--scale 0.01]';
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** How one benchmark's process says that it missed a target. Node itself exits with 1 after a crash. */
const MISSED = 20;

/** Each benchmark has a process of its own, so that neither its heap nor its failure reaches the next. */
async function runChosen(): Promise<void> {
  const { choices, options } = commandLine();
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}`);
  console.log(options.runs > 1 ? `The median of ${options.runs} runs (least to greatest)` : 'One run');
  const stopping = new AbortController();
  for (const signal of STOP_SIGNALS) process.on(signal, () => stopping.abort());
  const outcomes: string[] = [];
  for (const choice of choices) {
    if (stopping.signal.aborted) break;
    console.log(`\n${choice}`);
    const startMs = Date.now();
    const child = spawn(process.execPath, [...process.execArgv, process.argv[1], choice], {
      stdio: 'inherit',
      env: { ...process.env, [OPTIONS_VARIABLE]: JSON.stringify(options) },
    });
    stopping.signal.onabort = () => child.kill();
    const [code] = (await once(child, 'exit')) as [number | null];
    const verdict = code === 0 ? '' : code === MISSED ? ', and MISSED a target' : ', and FAILED';
    outcomes.push(`${choice} took ${Math.round((Date.now() - startMs) / 1000)} s${verdict}`);
    console.log(outcomes.at(-1));
    if (code !== 0) process.exitCode = 1;
  }
  if (outcomes.length > 1) console.log(`\n${outcomes.join('\n')}`);
}

function commandLine(): ReturnType<typeof parseCommandLine> {
  try {
    // Without `--` before them npm keeps the options, and a quick try would become a full run.
    if (['runs', 'ours', 'scale'].some((name) => `npm_config_${name}` in process.env))
      throw new Error('Put -- before the options.');
    return parseCommandLine(process.argv.slice(2), [...BENCHMARKS.keys()]);
  } catch (error) {
    console.error(`${messageOf(error)}\nUsage: ${USAGE}`);
    process.exit(2);
  }
}

async function runOne(choice: string): Promise<void> {
  // Whatever a benchmark has started is stopped on exit.
  for (const signal of STOP_SIGNALS) process.on(signal, () => process.exit(1));
  const [name, seconds] = choice.split(':');
  await BENCHMARKS.get(name)?.(seconds === undefined ? undefined : Number(seconds)).catch(
    (error: unknown) => {
      console.error(error);
      process.exit(1);
    },
  );
  process.exit(process.exitCode === 1 ? MISSED : 0);
}

await (OPTIONS_VARIABLE in process.env ? runOne(process.argv[2]) : runChosen());
