import { pino, type Logger } from 'pino';
import { escapeControls, redact } from './safe-text';
import type { Settings } from './settings/schema';

export type Log = Pick<Logger, 'debug' | 'info' | 'warn' | 'error'> & { child(fields: object): Log };

export interface LogOutput {
  readonly isTerminal: boolean;
  write(line: string): void;
}

const STANDARD_ERROR: LogOutput = {
  isTerminal: process.stderr.isTTY,
  write: (line) => void process.stderr.write(line),
};

/** JSON lines, or readable text on a terminal. */
export function createLog(level: Settings['log_level'], output: LogOutput = STANDARD_ERROR): Log {
  return pino(
    {
      level,
      base: null,
      messageKey: 'message',
      timestamp: () => `,"timestamp":"${new Date().toISOString()}"`,
      formatters: { level: (label) => ({ level: label }) },
    },
    { write: (line) => output.write(redact(output.isTerminal ? readable(line) : line)) },
  );
}

function readable(line: string): string {
  const { timestamp, level, job, message, ...fields } = JSON.parse(line) as Record<string, unknown>;
  const details = Object.entries(fields).flatMap(([name, value]) =>
    name === 'layer' ? [] : `${name}=${JSON.stringify(value)}`,
  );
  const head = [String(timestamp).slice(11, 19), String(level).padEnd(5), String(job).padEnd(6)];
  return `${escapeControls([...head, String(message), ...details].join(' '))}\n`;
}
