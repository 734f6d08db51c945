import { connect, loadSettings, queryTrino } from '@tickberg/runtime';
import {
  bronzeTable,
  creationOf,
  REPROCESSED_TABLE,
  SHARED_TABLES,
  SIGNAL_TABLES,
  silverTable,
} from '@tickberg/schema';
import { configFlags, Scratch, stackSettings, startTickberg, succeeded } from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

test("Trino's DDL makes every table with the columns and partitions that we declare", async () => {
  const at = configFlags(scratch, { ...stackSettings(), warehouse: 's3://warehouse/ddl' });
  const { settings } = await loadSettings({ configFile: at[1], environment: {} });
  const script = await succeeded(startTickberg(['ddl', '--dialect', 'trino', '--exchange', 'kraken', ...at]));
  for (const statement of script.split(';\n').slice(0, -1))
    for await (const page of queryTrino(settings, statement)) void page;

  const lakehouse = await connect(settings);
  const declared = [
    bronzeTable('kraken'),
    silverTable('kraken'),
    ...SHARED_TABLES,
    ...SIGNAL_TABLES,
    REPROCESSED_TABLE,
  ];
  expect((await lakehouse.tableNames()).sort()).toEqual(declared.map(({ name }) => name).sort());
  // Trino cannot say that a list's elements are required.
  const columns = ({ fields }) =>
    fields.map(({ name, required, type }) => [name, required, type.element ?? type]);
  for (const declaration of declared) {
    const [table, { schema, specs }] = [await lakehouse.existing(declaration), creationOf(declaration)];
    expect(columns(table.schema)).toEqual(columns(schema));
    expect(table.spec(0).fields).toEqual(specs[0].fields);
  }
});
