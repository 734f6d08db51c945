import { TickbergError } from '@tickberg/schema';

/** An error that names the file and the cause. */
export function refusal(label: string, error: unknown): TickbergError {
  return new TickbergError('input', `Cannot import ${label}: ${causeOf(error)}.`, error);
}

function causeOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT') return 'there is no such file';
  return code === 'EACCES' ? 'permission to read it is denied' : message;
}

/** Blames the packing for what goes wrong in unpacking, unless that has a cause of its own. */
export async function* orDamaged(packing: string, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* chunks;
  } catch (error) {
    const { message, syscall } = error as NodeJS.ErrnoException;
    if (error instanceof TickbergError || syscall !== undefined) throw error;
    const salvage = ['gzip', 'zstd'].includes(packing)
      ? `, or unpack what is left with ${packing} -dc and import that`
      : '';
    const [cause] = message.split('\n');
    throw new TickbergError(
      'input',
      `the ${packing} is cut off or damaged (${cause}). Fetch it again${salvage}`,
      error,
    );
  }
}
