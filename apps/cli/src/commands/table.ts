import type { PrimitiveType } from '@tickberg/iceberg';
import { addUsersColumn } from '@tickberg/lakehouse';
import { connect, settingsFor, withExample, type CommonOptions } from '@tickberg/runtime';
import { InvalidArgumentError, type Command } from 'commander';
import { printOneRow } from '../output/one-row';

const TYPES = ['string', 'boolean', 'int', 'long', 'double', 'date', 'timestamptz', 'binary'] as const;
const SQL_NAMES: Readonly<Partial<Record<string, string>>> = {
  varchar: 'string',
  integer: 'int',
  bigint: 'long',
};
const TYPE_LIST = `${TYPES.join(', ')} or decimal(P,S)`;

export function addTableCommand(program: Command): void {
  const group = program.command('table').description("change a table's columns");
  const command = group
    .command('add-column')
    .description('add an optional column, without rewriting a file or stopping a job')
    .argument('<table>', 'its bare or qualified name')
    .argument(
      '<column>',
      "in silver and gold, new rows fill it from vendor_data's key of this name",
      toColumnName,
    )
    .argument('<type>', TYPE_LIST, toType)
    .option('--vendor-key <key>', 'fill it from this key of vendor_data instead')
    .action(async (tableName: string, column: string, type: PrimitiveType) => {
      const options = command.optsWithGlobals<CommonOptions & { vendorKey?: string }>();
      const lakehouse = await connect((await settingsFor(options)).settings);
      const table = await addUsersColumn(await lakehouse.named(tableName), column, type, options.vendorKey);
      const row = { table: table.name.name, column, type, field_id: table.field(column).id };
      await printOneRow(row, options.format);
    });
  for (const each of [group, command])
    withExample(each, 'table add-column gold_crypto_trades maker_order_id string');
}

function toColumnName(text: string): string {
  if (/^[a-z][a-z0-9_]{0,127}$/.test(text)) return text;
  throw new InvalidArgumentError('Expected a lower-case letter, then lower-case letters, digits and _.');
}

function toType(text: string): PrimitiveType {
  const name = text.toLowerCase().replace(/\s/g, '');
  const [, precision, scale] = (/^decimal\((\d+),(\d+)\)$/.exec(name) ?? []).map(Number);
  if (precision >= 1 && precision <= 38 && scale <= precision) return `decimal(${precision}, ${scale})`;
  const type = TYPES.find((each) => each === (SQL_NAMES[name] ?? name));
  if (type === undefined)
    throw new InvalidArgumentError(`Expected ${TYPE_LIST}, with P from 1 to 38 and S from 0 to P.`);
  return type;
}
