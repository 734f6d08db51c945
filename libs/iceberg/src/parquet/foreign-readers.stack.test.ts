import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { dictionaryColumn, integerColumn } from '../columns/build';
import { concatBatches } from '../columns/concat';
import { anyBatch, EVERY_FIELD } from '../testing/any-batch';
import { newFolder } from '../testing/folders';
import { referenceParquet } from '../testing/reference-parquet';
import { variable } from '../testing/stack';
import { ParquetFileBuilder } from './file-builder';

test("pyarrow and DuckDB read our file as they do parquet-wasm's, whole and filtered", async () => {
  const fields = [
    { id: 99, name: 'n', required: true, type: 'int' },
    { id: 98, name: 'coded', required: true, type: 'string' },
    ...EVERY_FIELD,
  ];
  const builder = new ParquetFileBuilder(fields);
  const batches = [];
  for (const { length, columns } of fc.sample(anyBatch(EVERY_FIELD), { seed: 3, numRuns: 16 })) {
    const numbers = Array.from({ length }, (_, row) => builder.rowCount + row);
    batches.push({
      length,
      columns: {
        ...columns,
        n: integerColumn(numbers, 1),
        coded: dictionaryColumn(numbers.map((n) => `${n % 40}`)),
      },
    });
    builder.add(batches.at(-1));
  }
  const folder = newFolder();
  const paths = [`${folder}/ours.parquet`, `${folder}/reference.parquet`];
  writeFileSync(paths[0], builder.finish().bytes);
  writeFileSync(paths[1], referenceParquet(concatBatches(batches), fields));
  const report = JSON.parse(
    execFileSync(variable('STACK_PYTHON'), [`${__dirname}/foreign_check.py`, ...paths]).toString(),
  );
  expect(report.differences).toEqual([]);
  expect(report.filters).toBeGreaterThan(150);
  expect(report.bounds).toBeGreaterThan(400);
});
