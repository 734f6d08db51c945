import type { Scratch } from './scratch';

/** The flags for a settings file, which is JSON and so also YAML, with a new warehouse unless it names one. */
export function configFlags(scratch: Scratch, settings: object): string[] {
  return [
    '--config',
    scratch.file('tickberg.yaml', JSON.stringify({ warehouse: scratch.folder(), ...settings })),
  ];
}

export function logLines(stderr: string): Record<string, unknown>[] {
  const whole = stderr.slice(0, stderr.lastIndexOf('\n') + 1).split('\n');
  return whole
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line) as Record<string, unknown>);
}
