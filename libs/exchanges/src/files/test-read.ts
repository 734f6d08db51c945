import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';
import { forEachDraft, parsedTrade, type Parsed, type ParsedTrade } from '../collect';
import { formatNamed } from '../formats';
import type { FileHints } from '../sample';
import { tradeFilesAt } from './trade-file';

export interface Read extends Pick<Parsed, 'unreadable'> {
  readonly trades: (ParsedTrade & { readonly exchange: string; readonly textId: string })[];
}

/** For tests: what silver would parse from a file's blocks, each alone and with its context as bronze stores it. */
export async function readTrades(
  path: string,
  hints: FileHints = {},
  blockBytes: number = 64,
): Promise<Read> {
  const read: Read = { trades: [], unreadable: [] };
  for await (const file of tradeFilesAt(path, hints)) {
    if (file instanceof Error) throw file;
    const { exchange } = file;
    const format = formatNamed(file.format);
    if (format === undefined) throw new Error(`${file.format} is not registered`);
    for await (const { bytes, context } of file.blocks(blockBytes)) {
      forEachDraft(
        format,
        bytes,
        JSON.parse(JSON.stringify(context)) as typeof context,
        exchange,
        (draft, { line }) => {
          if (draft.malformed !== undefined) read.unreadable.push({ line, detail: draft.malformed });
          else read.trades.push({ exchange, ...parsedTrade(draft, line), textId: draft.textId });
        },
      );
    }
  }
  return read;
}

export function zipOf(
  files: Readonly<Record<string, string | Buffer>>,
  compress: boolean = false,
): Promise<Buffer> {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files))
    zip.addBuffer(Buffer.from(content), name, { compress });
  zip.end();
  return buffer(zip.outputStream);
}
