import { createHash } from 'node:crypto';
import { fileSourceId, TickbergError } from '@tickberg/schema';
import { blocksOf, type Block } from './blocks';
import { identify, type FileHints } from './identify';
import { membersOf, type Member } from './members';

const HEAD_BYTES = 2 << 20;
const BLOCK_BYTES = 1 << 20;

export interface TradeFile {
  readonly label: string;
  readonly sourceId: string;
  readonly exchange: string;
  readonly format: string;
  /** On disk, and unpacked. */
  readonly storedBytes: number;
  readonly contentBytes: number;
  /** An error from it names the file. */
  blocks(blockBytes?: number): AsyncGenerator<Block>;
}

/**
 * The trade files at a path, or for each that cannot be used an error that names it and the cause. Each is
 * first read to its end for a fingerprint, so that nothing is ever taken from a damaged archive.
 */
export async function* tradeFilesAt(
  path: string,
  hints: FileHints,
): AsyncGenerator<TradeFile | TickbergError> {
  try {
    for await (const member of membersOf(path)) {
      yield await inspect(member, hints).catch((error: unknown) =>
        refusal(member.label, error, member.packing),
      );
    }
  } catch (error) {
    yield refusal(path, error, 'plain');
  }
}

async function inspect(member: Member, hints: FileHints): Promise<TradeFile> {
  const fingerprint = createHash('sha256');
  const head: Buffer[] = [];
  let contentBytes = 0;
  for await (const chunk of member.read(true)) {
    if (contentBytes < HEAD_BYTES) head.push(Buffer.from(chunk));
    fingerprint.update(chunk);
    contentBytes += chunk.length;
  }
  const headBytes = Buffer.concat(head).subarray(0, HEAD_BYTES);
  const { format, exchange, context } = identify(headBytes, contentBytes <= HEAD_BYTES, member.names, hints);
  return {
    label: member.label,
    sourceId: fileSourceId(member.names[0], fingerprint.digest('hex').slice(0, 16)),
    exchange,
    format: format.name,
    storedBytes: member.storedBytes,
    contentBytes,
    async *blocks(blockBytes = BLOCK_BYTES) {
      try {
        yield* blocksOf(member.read(), format, context, blockBytes);
      } catch (error) {
        throw refusal(member.label, error, member.packing);
      }
    },
  };
}

function refusal(label: string, error: unknown, packing: Member['packing']): TickbergError {
  return new TickbergError('input', `Cannot import ${label}: ${causeOf(error, packing)}.`, error);
}

function causeOf(error: unknown, packing: Member['packing']): string {
  if (error instanceof TickbergError) return error.message;
  const { code, message, syscall } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT') return 'there is no such file';
  if (code === 'EACCES') return 'permission to read it is denied';
  if (packing === 'plain' || syscall !== undefined) return message;
  const remedy =
    packing === 'gzip'
      ? 'Fetch it again, or unpack what is left with gzip -dc and import that'
      : 'Fetch it again';
  return `the ${packing} is cut off or damaged (${message}). ${remedy}`;
}
