import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { WORKSPACE_ROOT, type Environment } from '@tickberg/testkit';
import { note } from '../report';
import { CACHE, scratchFolder } from './folders';
import { measure } from './watched';

const SCRIPTS = `${WORKSPACE_ROOT}/tools/bench/baselines`;
const SPARK_JARS = {
  batch: ['org.apache.iceberg:iceberg-spark-runtime-3.5_2.12:1.10.1'],
  kafka: [
    'org.apache.spark:spark-sql-kafka-0-10_2.12:3.5.10',
    'org.apache.spark:spark-token-provider-kafka-0-10_2.12:3.5.10',
    'org.apache.kafka:kafka-clients:3.4.1',
    'org.apache.commons:commons-pool2:2.11.1',
  ],
};

/** A script with all that it needs installed. */
export interface Baseline {
  command(...args: string[]): string[];
  readonly environment?: Environment;
}

/** One that uses DuckDB or PyIceberg. It runs in the stack's Python, or in one of our own. */
export async function pythonBaseline(script: string): Promise<Baseline> {
  const python =
    process.env.STACK_PYTHON || (await virtualPython('python', `${WORKSPACE_ROOT}/tools/requirements.txt`));
  return { command: (...args) => [python, `${SCRIPTS}/${script}`, ...args] };
}

/** The script gets the jars as its last argument. */
export async function sparkBaseline(script: string, { readsKafka = false } = {}): Promise<Baseline> {
  const python = await virtualPython('spark', `${SCRIPTS}/requirements-spark.txt`);
  // The installed package is to be used, and not another Spark on the machine.
  delete process.env.SPARK_HOME;
  const jars: string[] = [];
  for (const artifact of [...SPARK_JARS.batch, ...(readsKafka ? SPARK_JARS.kafka : [])])
    jars.push(await mavenJar(artifact));
  return {
    command: (...args) => [python, `${SCRIPTS}/${script}`, ...args, jars.join()],
    environment: {
      SPARK_LOCAL_IP: '127.0.0.1',
      SPARK_LOCAL_DIRS: scratchFolder(),
      PYSPARK_PYTHON: python,
      PYSPARK_DRIVER_PYTHON: python,
    },
  };
}

async function virtualPython(name: string, requirementsFile: string): Promise<string> {
  const folder = `${CACHE}/${name}`;
  const [python, installed] = [`${folder}/bin/python`, `${folder}/requirements.txt`];
  const requirements = readFileSync(requirementsFile, 'utf8');
  if (existsSync(installed) && readFileSync(installed, 'utf8') === requirements) return python;
  note(`installing ${requirementsFile}`);
  await measure('venv', ['python3', '-m', 'venv', folder]);
  await measure('pip', [python, '-m', 'pip', 'install', '-q', '-r', requirementsFile]);
  writeFileSync(installed, requirements);
  return python;
}

async function mavenJar(artifact: string): Promise<string> {
  const name = `${artifact.split(':').slice(1).join('-')}.jar`;
  const jar = `${CACHE}/jars/${name}`;
  if (existsSync(jar)) return jar;
  note(`fetching ${artifact}`);
  const folder = scratchFolder();
  const goal = ['dependency:copy', `-Dartifact=${artifact}`, `-DoutputDirectory=${folder}`];
  await measure('Maven', ['mvn', '-q', '-B', ...goal]);
  mkdirSync(`${CACHE}/jars`, { recursive: true });
  renameSync(`${folder}/${name}`, jar);
  return jar;
}
