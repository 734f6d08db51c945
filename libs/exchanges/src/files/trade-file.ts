import { createHash } from 'node:crypto';
import { fileSourceId, TickbergError } from '@tickberg/schema';
import { Byte } from '../layouts/byte';
import { otherDataInJson } from '../other-data';
import { Sample, type FileHints } from '../sample';
import { blocksOf, type Block } from './blocks';
import { identify, otherVenue, type Identity } from './identify';
import { LineLimit } from './line-limit';
import { membersOf, type Member } from './members';
import { refusal } from './refusal';
import { isPredictable, partOfVenue, survey } from './survey';

const HEAD_BYTES = 2 << 20;
const BLOCK_BYTES = 1 << 20;

/** One venue's trades in one file. */
export interface TradeFile {
  readonly label: string;
  readonly sourceId: string;
  readonly exchange: string;
  readonly format: string;
  /** Its share of the file on disk, and the whole unpacked. */
  readonly storedBytes: number;
  readonly contentBytes: number;
  /** An error from it names the file. */
  blocks(blockBytes?: number): AsyncGenerator<Block>;
}

interface Inspection {
  readonly identity: Identity;
  readonly sample: Sample;
  readonly fingerprint: string;
  readonly contentBytes: number;
}

/**
 * The trade files in a file, or for each that cannot be used an error that names it and the cause. `-` is standard
 * input. Each is first read to its end for a fingerprint, so that nothing is ever taken from a damaged archive.
 */
export async function* tradeFilesAt(
  path: string,
  hints: FileHints,
): AsyncGenerator<TradeFile | TickbergError> {
  for await (const member of membersOf(path)) {
    if (member instanceof TickbergError) yield member;
    else yield* await tradeFilesIn(member, hints).catch((error: unknown) => [refusal(member.label, error)]);
  }
}

async function tradeFilesIn(member: Member, hints: FileHints): Promise<TradeFile[]> {
  const { label, names, content } = member;
  const { identity, sample, fingerprint, contentBytes } = await inspect(member, hints);
  const { format, context } = identity;
  const allBlocks = (blockBytes = BLOCK_BYTES): AsyncIterable<Block> =>
    blocksOf(content.read(), format, context, blockBytes);
  const venues = await venuesIn(allBlocks, identity, sample);
  return venues.map((exchange) => ({
    label,
    sourceId: fileSourceId(names[0], fingerprint),
    exchange,
    format: format.name,
    storedBytes: member.storedBytes / venues.length,
    contentBytes,
    async *blocks(blockBytes) {
      try {
        for await (const block of allBlocks(blockBytes))
          yield venues.length > 1 ? partOfVenue(block, identity, exchange) : block;
      } catch (error) {
        throw refusal(label, error);
      }
    },
  }));
}

/** A file that its start condemns is not read on. */
async function inspect({ content, names }: Member, hints: FileHints): Promise<Inspection> {
  const hash = createHash('sha256');
  const lines = new LineLimit();
  const head: Buffer[] = [];
  const judge = (isWhole: boolean): Pick<Inspection, 'sample' | 'identity'> => {
    const bytes = Buffer.concat(head.splice(0)).subarray(0, HEAD_BYTES);
    const lastLineEnd = isWhole ? -1 : bytes.lastIndexOf(Byte.newline);
    const sample = new Sample(
      lastLineEnd > HEAD_BYTES / 2 ? bytes.subarray(0, lastLineEnd + 1) : bytes,
      hints,
    );
    return { sample, identity: identify(sample, names) };
  };
  let judged: ReturnType<typeof judge> | undefined;
  let contentBytes = 0;
  for await (const chunk of content.read(true)) {
    hash.update(chunk);
    contentBytes += chunk.length;
    if (judged === undefined) head.push(Buffer.from(chunk));
    if (contentBytes > HEAD_BYTES) judged ??= judge(false);
    if (!lines.admits(chunk) && judged?.identity.format.isByLine === true) throw lines.error;
  }
  return { ...(judged ?? judge(true)), fingerprint: hash.digest('hex').slice(0, 16), contentBytes };
}

/** Most files are taken on trust, since to parse them twice would slow every import. */
async function venuesIn(
  blocks: () => AsyncIterable<Block>,
  identity: Identity,
  { text, hints }: Sample,
): Promise<readonly string[]> {
  if (isPredictable(identity) && !identity.isInDoubt) return [identity.exchange];
  const { venues, tradeCount, unreadableCount } = await survey(blocks(), identity);
  const other = tradeCount === 0 ? otherDataInJson(text) : undefined;
  if (other !== undefined || tradeCount + unreadableCount === 0)
    throw new TickbergError('input', other ?? 'it holds no trades');
  if (hints.exchange !== undefined && venues.length > 1) throw otherVenue(venues[1], hints.exchange);
  return venues;
}
