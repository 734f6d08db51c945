import { randomUUID } from 'node:crypto';
import { start, succeeded, WORKSPACE_ROOT } from './process';

/** Where `tools/stack/stack.sh` has its services. */
export const STACK = {
  catalog: { type: 'rest', uri: 'http://127.0.0.1:18181' },
  s3: { endpoint: 'http://127.0.0.1:19000', path_style: true },
  trino: { url: 'http://127.0.0.1:18090' },
} as const;

export const STACK_BROKER = '127.0.0.1:19092';

/** Settings for a new namespace on the stack. Without the stack's variables the AWS SDK would look for real credentials. */
export function stackSettings(): typeof STACK & { namespace: string; signals: { namespace: string } } {
  if (process.env.AWS_EC2_METADATA_DISABLED !== 'true' || !process.env.AWS_ACCESS_KEY_ID) {
    throw new Error(
      'The stack\'s variables are not set. Use npm run test:stack, or eval "$(tools/stack/stack.sh env)".',
    );
  }
  const namespace = `test_${randomUUID().slice(0, 8)}`;
  return { ...STACK, namespace, signals: { namespace: `${namespace}_signals` } };
}

/** One of the variables that `stack.sh env` prints. */
export function stackVariable(name: 'STACK_POSTGRES_URL' | 'STACK_PROMTOOL' | 'STACK_PYTHON'): string {
  const value = process.env[name];
  if (!value)
    throw new Error(`${name} is not set. Use npm run test:stack, or eval "$(tools/stack/stack.sh env)".`);
  return value;
}

export async function stackCommand(command: 'up' | 'kill', service: string): Promise<void> {
  await succeeded(start(`${WORKSPACE_ROOT}/tools/stack/stack.sh`, [command, service]));
}
