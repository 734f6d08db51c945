import { planFiles } from '@tickberg/iceberg';
import { GOLD_TABLE } from '@tickberg/schema';
import { generatedMinutes, minutesMustAgree, mustAgree } from './harness/agreement';
import { importInto, noted } from './harness/imports';
import { Site } from './harness/site';
import { standardFrames } from './input/inputs';
import { report, short } from './report';

/** The size of gold's live data files. It hardly varies, so there is one run. */
export async function benchDisk(): Promise<void> {
  const input = await standardFrames();
  const site = new Site();
  await importInto(site, input);
  const { lakehouse } = await site.connect();
  const gold = async (): Promise<{ bytesATrade: number; figure: string }> => {
    const files = (await planFiles(await lakehouse.existing(GOLD_TABLE))).map(({ file }) => file);
    const rows = files.reduce((sum, file) => sum + file.record_count, 0);
    mustAgree("Gold's rows and the input's trades", rows, input.count);
    const bytesATrade = files.reduce((sum, file) => sum + file.file_size_in_bytes, 0) / rows;
    return { bytesATrade, figure: `${short(bytesATrade)} bytes a trade, in ${files.length} files` };
  };
  report(`Gold after an import of ${input.label}`, (await gold()).figure);
  noted('maintain', await site.tickberg('maintain'));
  await minutesMustAgree(site, generatedMinutes(input));
  const { bytesATrade, figure } = await gold();
  report('  after maintain', figure, ['at most 8 bytes', bytesATrade <= 8]);
}
