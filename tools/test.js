// Runs every project's tests, or with NX_BASE set only those of the projects changed since that commit.
import { spawnSync } from 'node:child_process';

const base = process.env.NX_BASE;
const command = base ? ['nx', 'affected', '--target=test', `--base=${base}`, '--parallel=1'] : ['jest'];
const { status } = spawnSync('npx', ['--no', '--', ...command, ...process.argv.slice(2)], {
  stdio: 'inherit',
  shell: process.platform === 'win32',
});
process.exitCode = status ?? 1;
